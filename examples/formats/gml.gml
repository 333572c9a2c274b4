graph [
  node [ id 0 label "Z&#252;rich" Longitude 8.54 Latitude 47.38 ]
  node [ id 1 label "Basel" Longitude 7.59 Latitude 47.56 ]
  node [ id 2 label "Olten" Longitude 7.90 Latitude 47.35 ]
  edge [ source 0 target 2 cost 2.5 ]
  edge [ source 1 target 2 cost 3 ]
  edge [ source 0 target 1 cost 6 ]
]
