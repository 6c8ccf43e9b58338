"""The behaviour of PX4 1.16 on a multicopter."""
