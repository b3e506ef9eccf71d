# Zhang et al., section 5.2: one robot with a lidar in 18 x 18 m, by three objectives and by the nearest frontier.
world: rooms
robots: 1
seed: [1, 2, 3]
cases:
  - {objective: [approx-fsmi, approx-csqmi, uniform-fsmi], actions: dijkstra, gain-per: metre}
  - {strategy: frontier}
