# Nelson: one wheeled robot that values arcs by CSQMI, on fixed levels of the map and on the one that it picks.
world: maze
robots: 1
objective: approx-csqmi
actions: arcs
search-samples: 81
compression: [0, 1, 2, 4, auto]
seed: [1, 2, 3]
