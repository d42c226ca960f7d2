package holo

import (
	"fmt"
	"runtime"

	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/internal/system/memory"
)

// CheckMemory returns an error if a view of this shape would not fit in the
// memory at hand. Reconstruct calls it; call it earlier to spare reading the frames.
func CheckMemory(rows, cols int, numbers []fresnel.Number) error {
	return checkSetup(fresnel.Setup{Rows: solvedSide(rows), Cols: solvedSide(cols), Numbers: numbers})
}

func checkSetup(setup fresnel.Setup) error {
	if err := setup.Check(); err != nil {
		return err
	}
	const gib = 1 << 30
	need := memoryNeed(setup)
	if have, known := memory.Available(); known && need > have {
		gridRows, gridCols := setup.Grid()
		return fmt.Errorf("not enough memory: %d × %d pixels, padded to %d × %d, need about %.2f GiB and %.2f GiB are available; crop or bin the frames, or use a larger machine",
			setup.Rows, setup.Cols, gridRows, gridCols, float64(need)/gib, float64(have)/gib)
	}
	return nil
}

// Memory bounds the bytes that Reconstruct needs for a view of this shape.
func Memory(rows, cols int, numbers []fresnel.Number, settings Settings) (uint64, error) {
	setup := fresnel.Setup{Rows: solvedSide(rows), Cols: solvedSide(cols), Numbers: numbers, Absorbing: settings.Absorption}
	if err := setup.Check(); err != nil {
		return 0, err
	}
	return memoryNeed(setup), nil
}

// memoryNeed bounds the peak memory of Reconstruct, in bytes.
func memoryNeed(setup fresnel.Setup) uint64 {
	const gridArrays, frameArrays, overhead = 27, 22, 32 << 20
	rows, cols := setup.Grid()
	if setup.Absorbing {
		rows *= 2
	}
	frames := uint64(len(setup.Numbers)) * uint64(setup.Rows) * uint64(setup.Cols)
	return 4*(gridArrays*uint64(rows)*uint64(cols)+frameArrays*frames) + overhead
}

// release frees the arrays of a finished stage before a level allocates its own.
// Left to itself, the collector would first let the heap double.
func (l level) release() {
	const worthwhile = 1 << 20 // pixels
	if l.grid().Len() > worthwhile {
		runtime.GC()
	}
}
