package tomo_test

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/tomo"
)

var errFull = errors.New("the disk is full")

// disk is a Workspace that saves after every pass, and fills up after some saves or arrays.
type disk struct {
	sync.Mutex
	files         map[string][]byte
	saves, arrays int
}

func (d *disk) Floats(n int) ([]float32, error) {
	d.Lock()
	defer d.Unlock()
	if d.arrays--; d.arrays < 0 {
		return nil, errFull
	}
	return kernel.Alloc(n), nil
}

// Free spoils what must not be used again.
func (*disk) Free(x []float32) {
	for i := range x {
		x[i] = float32(math.NaN())
	}
}

func (*disk) Due() bool { return true }

func (d *disk) Drop(name string) {
	d.Lock()
	defer d.Unlock()
	delete(d.files, name)
}

func (d *disk) Names() []string {
	d.Lock()
	defer d.Unlock()
	return slices.Collect(maps.Keys(d.files))
}

func (d *disk) Save(name string, write func(io.Writer) error) error {
	d.Lock()
	defer d.Unlock()
	if d.saves--; d.saves < 0 {
		return errFull
	}
	var file bytes.Buffer
	err := write(&file)
	d.files[name] = file.Bytes()
	return err
}

func (d *disk) Load(name string, read func(io.Reader) error) error {
	d.Lock()
	defer d.Unlock()
	return read(bytes.NewReader(d.files[name]))
}

// Each run has another number of members than the last.
func TestAnInterruptedFitEndsAsAWholeOneDoes(t *testing.T) {
	slow(t)
	rig := steadyRig(18, 180)
	rig.rows, rig.numbers, rig.tilt = 18, []float64{0.03}, 2
	rig.beam = func(_, col float64) complex128 {
		return cmplx.Exp(complex(-0.04, -0.12) * complex(math.Sin(0.54*col), 0))
	}
	rig.shake(1, 0.7)
	problem, _ := rig.record()
	const never, savesARun = math.MaxInt, 77
	settings := purePhase
	settings.Flat = holo.FlatWave
	want := solve(t, problem, settings)
	if want.BeamDrift == nil {
		t.Fatal("the beam is no wave, so its state goes untested")
	}
	d := &disk{files: map[string][]byte{}, saves: never, arrays: 20}
	settings.Workspace, settings.Threads = d, 1
	if _, err := tomo.Reconstruct(t.Context(), problem, settings); !errors.Is(err, errFull) {
		t.Fatalf("got %v when the arrays ran out", err)
	}
	for runs := 1; ; runs++ {
		before := maps.Clone(d.files)
		d.saves, d.arrays = savesARun, never
		got, err := inCrew(t, 1+runs%3, problem, settings)
		if err == nil {
			if !reflect.DeepEqual(got, want) || runs*savesARun < want.Passes {
				t.Errorf("after %d runs: %d passes, deviance %v, axis %v; want %d, %v, %v", runs, got.Passes, got.Deviance, got.Axis, want.Passes, want.Deviance, want.Axis)
			}
			break
		}
		if !errors.Is(err, errFull) || reflect.DeepEqual(before, d.files) {
			t.Fatalf("run %d made no headway: %v", runs, err)
		}
	}
	// Checkpoints of other settings are passed over.
	d.saves, settings.Weight = 1, 2
	if _, err := tomo.Reconstruct(t.Context(), problem, settings); !errors.Is(err, errFull) {
		t.Errorf("with another weight, got %v from the old checkpoints", err)
	}
}
