#!/bin/sh
# Records what a release stores and offers, in the folder of its commit beside this script.
# Usage: make.sh COMMIT CHECKOUT, where CHECKOUT has that commit, built as CHECKOUT/phaseret.
# Needs apidiff on the PATH, and Debian's Python with NumPy.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
release=$1
checkout=$(cd "$2" && pwd)
work=$(cd "$(mktemp -d)" && pwd -P)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin" "$work/root"
cp "$checkout/phaseret" "$work/bin/phaseret"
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

# The first release had no slices, shifts or Python package.
if [ "$release" != 32d32c7 ]; then
	printf '%s\n' x,y 0,0 0.5,-1 1,0.25 -0.5,0 >shifts.csv
	phaseret batch views --energy 12.398keV --pixel-size 1um --distance 0.1m --delta-beta 500 \
		--shifts shifts.csv --angles 0:135 --stack --no-figure -o turn
	phaseret slices turn --rows 16 --axis 15.5 -o slices
	rm slices/slices.png

	export PYTHONPATH="$checkout/python/src" PYTHONDONTWRITEBYTECODE=1
	/usr/bin/python3 "$here/../../python/tests/public_names.py" >python.txt
	/usr/bin/python3 - <<-'END'
		import numpy as np, phaseret
		views = np.stack([np.load(f"views/{view}.npy") for view in range(4)])
		shifts = np.loadtxt("shifts.csv", delimiter=",", skiprows=1)
		phaseret.batch(views, flat=np.load("flat.npy"), shifts=shifts, fresnel_number=0.1, shard=(0, 4), output="arrays")
	END
fi

mkdir api
for package in $(cd "$checkout" && dirname ./*/*.go | sort -u); do
	(cd "$checkout" && GOFLAGS=-trimpath apidiff -w "$work/root/api/${package#./}.export" "$package")
done

for command in $(phaseret --help | sed -n '/^Available Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' | grep -v -x -e help -e completion); do
	# The first release's focus takes the flags of reconstruct, but its help leaves some out.
	{ phaseret "$command" --help; test "$release $command" != "32d32c7 focus" || phaseret reconstruct --help | grep -v -e --no-figure -e --quiet; } |
		sed -n -E "s/^  (-[a-z],| {3}) (--[a-z0-9-]+).*/$command \2 \1/p" | sed -E 's/[, ]+$//' | sort -u
done >flags.txt

# The tests put their own folder in place of @ROOT@.
for file in $(grep -r -l -I -F "$work" .); do
	sed -e "s|$work/bin/||g" -e "s|$work/root|@ROOT@|g" "$file" >../edited
	cp ../edited "$file"
done
find . -type d -empty -delete
rm -rf "${here:?}/${release:?}"
cp -R . "$here/$release"
cd "$here/../.."
go test ./cmd/phaseret -run "TestGoNames/$release" -record-names "$checkout"
