package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
)

// overflows reports a sound fit whose specimen reaches the left or the right edge. The fit's
// own edges do not tell: it holds the thinnest part at 0, and that often lies at the edge.
func overflows(r *holo.Result, o options.Options) bool {
	const (
		// The rim is a share of the columns. Empty beam there has up to a tenth of the heaviest column's mass, if it has drifted from its flat.
		rimWidth, mostRimMass = 1.0 / 32, 0.15
		// With more empty beam than this, the image may be all noise.
		mostEmpty = 0.9
	)
	// The linear methods leave a haze in the empty beam.
	if !r.Converged || r.EmptyShare > mostEmpty || o.Method != holo.IRNM && r.EmptyBeam&bothSides == bothSides {
		return false
	}
	image := result.Image(r, o.Material)
	columns := make([]float64, image.Cols)
	for i, x := range image.Pix {
		columns[i%image.Cols] += float64(x)
	}
	rim := int(math.Ceil(rimWidth * float64(image.Cols)))
	heavier := max(floats.Norm(columns[:rim], 1), floats.Norm(columns[image.Cols-rim:], 1)) / float64(rim)
	return heavier > mostRimMass*floats.Norm(columns, math.Inf(1))
}

func overflowing(samples []sample) (views []int) {
	for _, s := range samples {
		if s.Overflows {
			views = append(views, s.View)
		}
	}
	return views
}

// WidthWarnings has one sentence if the specimen turns and is wider than the frame.
// The angles are those given, else those of the scan.
func (f *Folder) WidthWarnings(given *options.Angles) ([]string, error) {
	settled, err := f.Settlement()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	views := overflowing(settled.Samples)
	if len(views) == 0 {
		return nil, nil
	}
	angles, err := f.ViewAngles(given)
	if err != nil {
		return nil, err
	}
	placed := slices.DeleteFunc(slices.Clone(settled.Samples), func(s sample) bool { return s.View < 0 || s.View >= len(angles) || math.IsNaN(angles[s.View]) })
	if (premise{angles: angles}).turn(placed) < leastTurn {
		return nil, nil
	}
	return []string{fmt.Sprintf("The specimen is wider than the frame, or turns out of it: %d of the %d sample views (%s) lack empty beam left or right of the axis. "+
		"That leaves the zero of their phase open, and with it δ in the slices. Record a wider field. If the specimen absorbs strongly, flats and --delta-beta can fix the zero.",
		len(views), len(settled.Samples), ListViews(views))}, nil
}
