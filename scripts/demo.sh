#!/usr/bin/env bash
# Shows both ways of going on air, with the fixtures and nothing but Node. It leaves demo.ts and demo-multiplex.ts.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
PATH=$root/bin:$PATH
home=$PWD
rate=13271000
port=$(node -e 'const s = require("dgram").createSocket("udp4"); s.bind(0, "127.0.0.1", () => { console.log(String(s.address().port)); s.close(); })')
work=$(mktemp -d)
trap 'kill $(jobs -p) 2> /dev/null || true; wait; rm -r "$work"' EXIT
cp "$root"/fixtures/*.ts "$work"
cd "$work"
show() { echo "\$ $1"; eval "$1"; }

echo "1. A whole multiplex from one file: two TV services and radio, a guide, teletext, subtitles and HbbTV."
show "tscaster init station > /dev/null"
show "tscast station/multiplex.yaml --plan"
show "tscast station/multiplex.yaml --duration 20 --to demo-multiplex.ts"

echo
echo "2. The small tools, as OpenCaster's users chain them: ten seconds through FIFOs and loopback UDP."
show "mkfifo a.ts b.ts eit.ts"
show "tsudpreceive 127.0.0.1 $port > demo.ts &"
sleep 1
show "xmltv2eit station/guide.xml --service one=1 --follow --rate 100000 > eit.ts &"
show "tscbrmuxer b:2300000 video.ts b:188000 audio.ts b:15040 pat.ts b:15040 pmt.ts \\
    b:1500 sdt.ts b:1400 nit.ts b:100000 eit.ts o:$rate null.ts > a.ts &"
show "tsstamp a.ts $rate > b.ts &"
show "head -c $((rate * 10 / 1504 * 188)) b.ts | tsudpsend - 127.0.0.1 $port $rate"
sleep 0.3
cp demo.ts demo-multiplex.ts "$home"

echo
echo "What arrived is in demo.ts. Watch it with ffplay demo.ts, and the whole multiplex with vlc demo-multiplex.ts."
echo "To see a multiplex on air and steer it, run this, and open http://127.0.0.1:8080/ in a browser:"
echo "  $root/bin/tscaster init station && $root/bin/tscast station/multiplex.yaml --console 8080"
show "tscheck demo.ts --strict"
