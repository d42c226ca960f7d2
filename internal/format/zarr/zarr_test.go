package zarr

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/internal/system/need"
)

// noisy has rows of air, so that its chunks compress unequally.
func noisy(shape triple) Volume {
	random, v := rand.New(rand.NewPCG(1, 2)), Volume{Name: "delta", Rows: shape[1], Cols: shape[2]}
	for range shape[0] {
		slice := make([]float32, v.Rows*v.Cols)
		for i := v.Rows / 3 * v.Cols; i < len(slice); i++ {
			slice[i] = float32(1e-6 + 1e-6*random.NormFloat64())
		}
		v.Slices = append(v.Slices, slice)
	}
	return v
}

func written(t *testing.T, v Volume, threads int) string {
	t.Helper()
	dir := t.TempDir()
	if err := Write(t.Context(), dir, v, threads); err != nil {
		t.Fatal(err)
	}
	return dir
}

// readBack asserts what the schemas of OME-Zarr 0.4 require, the strict one too, and computes the pyramid again.
const readBack = `
import sys, numpy as np, zarr
group, voxel, first = zarr.open_group(sys.argv[1], "r"), float(sys.argv[2]) * 1e6, int(sys.argv[3])
(image,), (channel,) = group.attrs["multiscales"], group.attrs["omero"]["channels"]
assert image["version"] == "0.4" and image["name"] == "delta" and image["type"] and image["metadata"]
unit = {"unit": "micrometer"} if voxel else {}
assert image["axes"] == [{"name": name, "type": "space", **unit} for name in "zyx"]
want = np.frombuffer(sys.stdin.buffer.read(), "<f4").reshape([int(n) for n in sys.argv[4:]])
assert (group["0"][:] == want).all()
window = {key: np.float32(value) for key, value in channel["window"].items()}
assert window["min"] == min(want.min(), 0) <= window["start"] < window["end"] <= window["max"] == want.max()
assert channel["color"] == "FFFFFF"
binning, size = np.ones(3), voxel or 1
for dataset in image["datasets"]:
    array, (scale, move) = group[dataset["path"]], dataset["coordinateTransformations"]
    assert array.dtype == "<f4" and array.shape == want.shape
    np.testing.assert_allclose(array[:], want, rtol=0, atol=1e-12)
    assert (scale["type"], move["type"]) == ("scale", "translation")
    np.testing.assert_allclose(scale["scale"], binning * size)
    np.testing.assert_allclose(move["translation"], ((binning - 1) / 2 + [first, 0, 0]) * size)
    for axis, n in enumerate(want.shape):
        binning[axis] *= min(n, 2)
        want = np.stack([part.mean(axis) for part in np.split(want, range(2, n, 2), axis)], axis)
assert array.nchunks == 1
`

func TestZarrPythonReadsEveryLevel(t *testing.T) {
	const python = "/usr/bin/python3"
	need.Part(t, "python3-zarr", exec.Command(python, "-c", "import zarr").Run())
	for shape, voxel := range map[triple]float64{{67, 131, 70}: 104.7e-9, {1, 65, 259}: 0, {2, 1, 3}: 1e-3} {
		v := noisy(shape)
		v.Voxel, v.First = voxel, 5
		var raw []byte
		for _, slice := range v.Slices {
			for _, x := range slice {
				raw = little.AppendUint32(raw, math.Float32bits(x))
			}
		}
		reader := exec.Command(python, "-c", readBack, written(t, v, 0), strconv.FormatFloat(voxel, 'g', -1, 64), "5", strconv.Itoa(shape[0]), strconv.Itoa(shape[1]), strconv.Itoa(shape[2]))
		reader.Stdin = bytes.NewReader(raw)
		if out, err := reader.CombinedOutput(); err != nil {
			t.Errorf("%v: %v\n%s", shape, err, out)
		}
	}
}

func TestBytesAreFewerAndDoNotDependOnThreads(t *testing.T) {
	shape := triple{66, 130, 130}
	contents := func(threads int) (files map[string]string, size int) {
		dir, files := written(t, noisy(shape), threads), map[string]string{}
		err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			raw, err := os.ReadFile(path)
			files[strings.TrimPrefix(path, dir)], size = string(raw), size+len(raw)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
		return files, size
	}
	one, size := contents(1)
	if all, _ := contents(0); !maps.Equal(one, all) || size > voxelBytes*shape.product()*3/4 {
		t.Errorf("the files differ, or %d bytes are too many", size)
	}
}

func TestChunksThatDoNotCompressReadBack(t *testing.T) {
	c, err := newCodec()
	if err != nil {
		t.Fatal(err)
	}
	defer c.close()
	want, got := [3]float32{1.1, -2.7e9, 3e-5}, [3]float32{}
	frame := c.encode(want[:])
	if err := c.decode(got[:], frame); err != nil || got != want || len(frame) != headerBytes+12 {
		t.Errorf("got %v from %d bytes: %v", got, len(frame), err)
	}
	if c.decode(got[:], frame[:5]) == nil {
		t.Error("a cut chunk was read")
	}
}

func TestFailuresAreReported(t *testing.T) {
	ragged, infinite := noisy(triple{2, 3, 3}), noisy(triple{2, 3, 3})
	ragged.Slices[1], infinite.Slices[1][4] = nil, float32(math.Inf(1))
	for name, v := range map[string]Volume{"empty": {}, "ragged": ragged, "infinite": infinite} {
		if Write(t.Context(), t.TempDir(), v, 0) == nil {
			t.Errorf("the %s volume was written", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Write(ctx, t.TempDir(), noisy(triple{2, 3, 3}), 0); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}
