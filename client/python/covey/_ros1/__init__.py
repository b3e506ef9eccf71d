"""The covey-ros1 node. Only `main` and `readings` can be imported where ROS is absent."""
