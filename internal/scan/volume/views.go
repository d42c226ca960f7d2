package volume

import (
	"context"
	"fmt"
	"sync"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/scan/batch"
	"github.com/phaseret/phaseret/internal/words"
)

// views is the tomo.Views of a raw scan. It keeps what calibration found in each view, but no pixel.
type views struct {
	scan      *batch.Scan
	positions []int

	mu         sync.Mutex
	unmeasured []int
	said       [][]string
}

func newViews(scan *batch.Scan, positions []int) *views {
	return &views{scan: scan, positions: positions, unmeasured: make([]int, len(positions)), said: make([][]string, len(positions))}
}

func (v *views) View(ctx context.Context, index int) (holo.Problem, error) {
	view, err := v.scan.SteadyView(ctx, v.positions[index])
	if err != nil {
		return holo.Problem{}, err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.unmeasured[index], v.said[index] = view.Unmeasured.Total(), view.Warnings
	return view.Problem, nil
}

// warnings gives those of the first few views that have any, and counts the others.
func (v *views) warnings() (all []string) {
	const mostViews = 3
	var warned []int
	for index, sentences := range v.said {
		if len(sentences) == 0 {
			continue
		}
		if warned = append(warned, v.positions[index]); len(warned) > mostViews {
			continue
		}
		for _, sentence := range sentences {
			all = append(all, fmt.Sprintf("View %d: %s", v.positions[index], sentence))
		}
	}
	if len(warned) > mostViews {
		rest := warned[mostViews:]
		all = append(all, fmt.Sprintf("The calibration also warned of %s (%s).", words.Plural(len(rest), "other view"), batch.ListViews(rest)))
	}
	return all
}
