"""Join a robot to a team that explores with Covey.

Units are metres, radians and seconds. Frames follow ROS: x forward, y left, z up.
"""

from ._replica import Map
from ._robot import Gains, Robot, Round
from ._sensor import Cloud, Sensor
from ._wire import Error

__all__ = ["Cloud", "Error", "Gains", "Map", "Robot", "Round", "Sensor"]
