Creator "a program"
graph [
  # A comment.
  directed 1
  node [ id 0 label "R&amp;D [1] &#252;&#x41; C&W" Latitude 47.4 Longitude 8.5 graphics [ x 1 ] ]
  edge [ source 0 target 1 id "e0" Weight 2.5 LinkSpeedRaw 1.0e10 tags "a" tags "b" ]
  node [ id 1 label "" ]
]
