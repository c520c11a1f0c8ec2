waypoints:
- name: Dépôt
  latitude: 46.80000225
  longitude: 7.15000655
- name: East gate
  latitude: 46.80000117
  longitude: 7.16572584
- name: Café
  latitude: 46.80269981
  longitude: 7.16572662
- name: Mast
  latitude: 46.80539905
  longitude: 7.16048712
- name: Pond
  latitude: 46.80539953
  longitude: 7.15000655
