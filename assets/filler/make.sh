#!/usr/bin/env bash
# Makes the black pictures and the silence that tscast sends when it has nothing else, so that it needs no ffmpeg for them.
set -euo pipefail
cd "$(dirname "$0")"
make() { ffmpeg -v error -y -f lavfi -i "$1" -fflags +bitexact -flags +bitexact "${@:2}"; }

for rate in 24000/1001 24 25 30000/1001 30 50 60000/1001 60; do
  name=$(awk "BEGIN { print int($rate) }")
  size=$( ((name > 30)) && echo 1280x720 || echo 720x480)
  ((name != 25)) || size=720x576
  black="color=s=$size:r=$rate"
  make "$black" -frames 12 -aspect 16:9 -c:v mpeg2video -g 12 -q 31 -maxrate 15M -bufsize 1835008 -f mpeg2video "mpeg2-$name.es"
  make "$black" -frames 12 -aspect 16:9 -c:v libx264 -profile:v main -level $( ((name > 30)) && echo 4 || echo 3) -bf 2 -bsf filter_units=remove_types=6 -f h264 "h264-$name.es"
  make "$black" -frames 12 -aspect 16:9 -c:v libx265 -x265-params log-level=none:info=0:level-idc=41:high-tier=0 -f hevc "hevc-$name.es"
done

for rate in 32000 44100 48000; do
  silence="anullsrc=r=$rate:cl=stereo"
  make "$silence" -frames 3 -c:a mp2 -b:a 64k -f mp2 "mp2-$rate.es"
  make "$silence" -frames 3 -c:a ac3 -b:a 64k -f ac3 "ac3-$rate.es"
  make "$silence" -frames 3 -c:a eac3 -b:a 64k -f eac3 "eac3-$rate.es"
  make "$silence" -frames 3 -c:a aac -f adts "aac-$rate.es"
done
