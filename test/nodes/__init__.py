"""Tests of the nodes, as real processes on real DDS."""
