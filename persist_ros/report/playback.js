// Draws the frames that playback.py recorded.
"use strict";
const data = JSON.parse(document.getElementById("playback-data").textContent);
const shades = Uint8Array.from(atob(data.shades), (letter) => letter.charCodeAt(0));
const [canvas, slider, button, reading] = ["playback", "time", "play", "reading"].map((id) =>
  document.getElementById(id),
);
const pen = canvas.getContext("2d");
const overlay = new Image();
let timer = null;

function trace(places) {
  pen.beginPath();
  places.forEach(([x, y]) => pen.lineTo(x, y));
  pen.closePath();
}

function shade(places) {
  trace(places);
  pen.fill();
  pen.stroke();
}

function drawField(frame) {
  const radius = Math.max(3, Math.min(9, 60 / Math.sqrt(data.centres.length)));
  pen.strokeStyle = "#555";
  data.centres.forEach(([x, y], i) => {
    pen.fillStyle = data.colours[shades[frame * data.centres.length + i]];
    if (data.tile) {
      const [width, height] = data.tile;
      const [left, top] = [Math.round(x - width / 2), Math.round(y - height / 2)];
      pen.fillRect(left, top, Math.ceil(width + 0.2), Math.ceil(height + 0.2));
    } else {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
  });
}

function drawRobot(robot, frame) {
  const [x, y] = robot.places[frame];
  pen.save();
  pen.strokeStyle = robot.colour;
  pen.lineWidth = 1.5;
  trace(robot.path);
  pen.stroke();
  pen.fillStyle = robot.colour + "30";
  const parts = robot.footprints[frame];
  (parts || []).forEach(shade);
  pen.translate(x, y);
  pen.scale(1, -1);
  pen.rotate(robot.headings[frame]);
  if (!parts) shade(robot.outline);
  trace([[12, 0], [-8, 7], [-8, -7]]);
  pen.fillStyle = robot.colour;
  pen.fill();
  pen.restore();
  pen.fillStyle = "#000";
  pen.font = "15px sans-serif";
  pen.fillText(robot.name, x + 12, y - 12);
}

function onTheMap(paint) {
  pen.save();
  pen.beginPath();
  pen.rect(...data.box);
  pen.clip();
  paint();
  pen.restore();
}

function draw() {
  const frame = Number(slider.value);
  pen.clearRect(0, 0, canvas.width, canvas.height);
  onTheMap(() => drawField(frame));
  pen.drawImage(overlay, 0, 0);
  onTheMap(() => data.robots.forEach((robot) => drawRobot(robot, frame)));
  const highest = data.highest[frame].toPrecision(3);
  reading.textContent = `${data.times[frame].toFixed(1)} s, highest level ${highest}`;
}

function toggle() {
  const advance = () => {
    slider.value = (Number(slider.value) + 1) % data.times.length;
    draw();
  };
  timer = timer ? clearInterval(timer) : setInterval(advance, 50);
  button.textContent = timer ? "Pause" : "Play";
}

overlay.onload = () => {
  [canvas.width, canvas.height] = [overlay.width, overlay.height];
  slider.max = data.times.length - 1;
  slider.addEventListener("input", draw);
  button.addEventListener("click", toggle);
  draw();
};
overlay.src = data.overlay;
