package data_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

const hdf5Files = "testdata/hdf5/"

func openHDF5(t *testing.T, path string) *data.Stack {
	t.Helper()
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	stack, err := data.Open(path)
	if errors.Is(err, hdf5.ErrNoFilter) {
		need.Part(t, "bitshuffle", err)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = stack.Close() })
	return stack
}

func TestHDF5FramesAreThoseWritten(t *testing.T) {
	for name, want := range map[string]struct{ frames, unmeasured []int }{
		"nxtomo.nx": {frames: []int{3, 4, 6}}, "nxtomo.nx:flats": {frames: []int{1, 2, 7}}, "nxtomo.nx:/scan 7:darks": {frames: []int{0}},
		"nxtomo.nx:/scan 7/instrument/detector/data": {frames: []int{0, 1, 2, 3, 4, 5, 6, 7, 8}},
		"exchange.h5": {frames: []int{0, 1, 2}}, "exchange.h5:flats": {frames: []int{10, 11}}, "exchange.h5::/exchange/data_dark": {frames: []int{20}},
		"eiger_master.h5": {[]int{0, 1, 2, 3}, []int{1, 3, 23}}, "virtual.h5": {[]int{0, 1, 2, 3}, []int{23}},
		"datasets.h5:types/uint8": {frames: []int{0, 1}}, "datasets.h5:types/int8": {frames: []int{0, 1}}, "datasets.h5:types/uint16": {frames: []int{0, 1}},
		"datasets.h5:types/int32": {frames: []int{0, 1}}, "datasets.h5:types/uint64": {frames: []int{0, 1}}, "datasets.h5:types/float16": {frames: []int{0, 1}},
		"datasets.h5:types/float32": {frames: []int{0, 1}}, "datasets.h5:types/float64": {frames: []int{0, 1}},
		"datasets.h5:a:b": {frames: []int{0}}, "datasets.h5:flats": {frames: []int{0, 1}}, "datasets.h5:raw": {frames: []int{0}},
		"entries.nx:aborted": {frames: []int{0, 1}}, "datasets.h5:grid": {frames: []int{0, 1, 2, 3, 4, 5}}, "datasets.h5:bitshuffle": {frames: []int{0, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			stack := openHDF5(t, hdf5Files+name)
			if stack.Len() != len(want.frames) || stack.Rows() != 4 || stack.Cols() != 6 {
				t.Fatalf("%d frames of %d × %d", stack.Len(), stack.Rows(), stack.Cols())
			}
			var group sync.WaitGroup
			for i, raw := range want.frames {
				pixels := make([]float32, 24)
				for k := range pixels {
					if pixels[k] = float32(100*raw + k); slices.Contains(want.unmeasured, k) {
						pixels[k] = float32(math.NaN())
					}
				}
				group.Go(func() {
					if frame, err := stack.Frame(i); err != nil || fmt.Sprint(frame.Pix) != fmt.Sprint(pixels) {
						t.Errorf("frame %d is %v, %v", i, frame.Pix, err)
					}
				})
			}
			group.Wait()
			openHDF5(t, hdf5Files+name) // while it is open and has been read
		})
	}
}

func TestHDF5SourceMayBeOpenByItselfToo(t *testing.T) {
	for _, name := range []string{"eiger_data_000002.h5", "eiger_master.h5", "virtual.h5", "datasets.h5:soft", "eiger_master.h5"} {
		stack := openHDF5(t, hdf5Files+name)
		if frame, err := stack.Frame(stack.Len() - 1); err != nil || frame.Pix[0] != 300 {
			t.Errorf("%s: got %v, %v", name, frame.Pix, err)
		}
	}
}

func TestHDF5GapDiffersFromTheCountBelowIt(t *testing.T) {
	frame, err := openHDF5(t, hdf5Files+"datasets.h5:gaps").Frame(0)
	if err != nil || !math.IsNaN(float64(frame.Pix[0])) || frame.Pix[1] != 1<<32 {
		t.Errorf("got %v, %v", frame.Pix, err)
	}
}

func TestHDF5ErrorsNameTheCause(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	for name, want := range map[string]string{
		"entries.nx": "holds 3 scans", "entries.nx:flats only": "no projections",
		"entries.nx:unitless:darks": "no darks", "datasets.h5": "choose from", "datasets.h5:absent": "nothing named /absent",
		"datasets.h5:complex": "real numbers", "datasets.h5:line": "no image", "datasets.h5:empty": "no frames",
		"datasets.h5:circle": "/circle", "datasets.h5:unknown filter": "HDF5_PLUGIN_PATH",
	} {
		if _, err := data.Open(hdf5Files + name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestHDF5MissingSourceIsNeverZeros(t *testing.T) {
	const second = "eiger_data_000002.h5"
	for name, source := range map[string]string{
		"eiger_master.h5": second, "virtual.h5": second, "datasets.h5:soft": second, "datasets.h5:raw": "pixels.raw",
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(hdf5Files)); err != nil {
				t.Fatal(err)
			}
			stack := openHDF5(t, filepath.Join(dir, name))
			if err := os.Remove(filepath.Join(dir, source)); err != nil {
				t.Skip("this system does not remove open files:", err)
			}
			// A file that is held open stays readable.
			if frame, err := stack.Frame(stack.Len() - 1); err == nil && frame.Pix[5] == 0 || err != nil && !strings.Contains(err.Error(), source) {
				t.Errorf("gone after opening: got %v, %v", frame.Pix, err)
			}
			if _, err := data.Open(filepath.Join(dir, name)); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), source) {
				t.Errorf("got %v", err)
			}
			if err := os.WriteFile(filepath.Join(dir, source), []byte(hdf5.Signature), 0o600); err != nil {
				t.Fatal(err)
			}
			if _, err := data.Open(filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), source) {
				t.Errorf("truncated: got %v", err)
			}
		})
	}
}

func TestAChannelOfAColourDataset(t *testing.T) {
	const file = "testdata/hdf5/facilities/axes.h5"
	colour, views := openHDF5(t, file+":colour"), openHDF5(t, file+":grey")
	for i, channel := range []data.Channel{data.Red, data.Green, data.Blue} {
		got, err := colour.ChannelFrame(0, channel)
		want, wantErr := views.Frame(i)
		if err != nil || wantErr != nil || !slices.Equal(got.Pix, want.Pix) {
			t.Errorf("channel %v is not view %d: %v, %v", channel, i, err, wantErr)
		}
	}
}
