#!/bin/sh
# Writes the files beside this script with the first release, commit 32d32c7.
# Usage: make.sh PROGRAM, where PROGRAM was built from that commit.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(cd "$(mktemp -d)" && pwd -P)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin" "$work/root"
cp "$1" "$work/bin/phaseret"
PATH=$work/bin:$PATH
cd "$work/root"

simulate() { phaseret simulate --size 32 --fresnel-number 0.1 --photons 5000 --force -q -o ../sim "$@"; }
mkdir views json
for view in 0 1 2 3; do
	simulate --peak-phase 0.5 --seed $((view + 1))
	cp ../sim/hologram1.npy views/$view.npy
done
simulate --peak-phase 1e-6 --seed 9
cp ../sim/hologram1.npy flat.npy
cp ../sim/case.json json/

phaseret reconstruct views/0.npy --fresnel-number 0.1 --no-figure -o result
phaseret figure result --panels phase/profile --profile row=16 --save-layout layout.toml -o ../figure.svg
phaseret batch views --fresnel-number 0.1 --views 0:2 --stack --no-figure -o finished
phaseret batch views --fresnel-number 0.1 --flat flat.npy --no-figure --shard 0/2 -o half
phaseret batch views --fresnel-number 0.1 --flat flat.npy --no-figure --slurm --tasks 2 --print-script -o half >submit.sh

phaseret status half --json >json/status.json
phaseret inspect flat.npy --json >json/inspect.json
phaseret resolution result --json >json/resolution.json
phaseret focus views/0.npy --fresnel-number 0.1 --json >json/focus.json || test $? = 1
phaseret methods result >methods.txt

for command in $(phaseret --help | sed -n '/^Available Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' | grep -v -x -e help -e completion); do
	# focus takes the flags of reconstruct, but its help leaves some out.
	{ phaseret "$command" --help; test "$command" != focus || phaseret reconstruct --help | grep -v -e --no-figure -e --quiet; } |
		sed -n -E "s/^  (-[a-z],| {3}) (--[a-z-]+).*/$command \2 \1/p" | sed -E 's/[, ]+$//' | sort -u
done >flags.txt

# The tests put their own folder in place of @ROOT@.
for file in $(grep -r -l -I -F "$work" .); do
	sed -e "s|$work/bin/||g" -e "s|$work/root|@ROOT@|g" "$file" >../edited
	cp ../edited "$file"
done
find . -type d -empty -delete
for name in *; do
	rm -rf "${here:?}/$name"
	cp -R "$name" "$here/"
done
