Creator "R&D"
graph [
  directed 0
  node [ id 1 label "Zürich" graphics [ x 0 y 1 ] ]
  node [ id 2 label None ]
  node [ id 3 label "None" ]
  node [ id 4 label "M&#225;laga &amp; Co" ]
  node [ id 5 ]
  edge [ source 1 target 2 p 0.9 weight 7 ]
  edge [ source 1 target 3 p 0.8 ]
  edge [ source 2 target 3 p "70%" ]
  edge [ source 3 target 3 p 1 ]
  edge [ source 2 target 4 p 6e-1 ]
  edge [ source 3 target 4 p 0.5 ]
]
