package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/words"
)

const (
	// These are the widths of Gaussians as shares of the rows, to compare masses and to scale them.
	// The fit errs in modes about as tall as the frame. Finer detail is the view's own, and shows a tilted axis.
	massSmoothing, scaleSmoothing = 1.0 / 16, 1.0 / 4
	// Sound fits differ by up to half of these shares: of the whole mass, and in
	// any row, of the heaviest row. More is a change of the specimen or a failed fit.
	mostMassError, mostRowError = 0.05, 0.1
	// lightRow is the share of the heaviest row below which a row is mostly noise.
	lightRow = 0.05
	// leastMassSamples can show that they agree.
	leastMassSamples = 3
)

// Mass is the sum of a view's image as it was fitted, before any correction.
type Mass struct {
	Fitted float64 `json:"fitted"`
	// Corrected says that the rows were scaled to the scan's masses, and Odd that
	// they were too far from them. Both are false if the scan has none.
	Corrected bool `json:"corrected"`
	Odd       bool `json:"odd"`
}

// MassFactor is the mass of a view's saved image over that of its fit: 1 unless it was scaled.
func (f *Folder) MassFactor(r Record) float64 {
	if r.Mass == nil || !r.Mass.Corrected {
		return 1
	}
	return r.PhaseMean * float64(f.Rows*f.Cols) / r.Mass.Fitted
}

// ScalingNote says in whole sentences by how much the finished views were scaled.
// If none was, it says why, where the user could have expected it or can change it.
func (f *Folder) ScalingNote() (string, error) {
	records, err := f.Records()
	if err != nil {
		return "", err
	}
	var percents []float64
	for _, r := range records {
		if r.Mass != nil && r.Mass.Corrected {
			percents = append(percents, 100*(f.MassFactor(r)-1))
		}
	}
	if len(percents) > 0 {
		return fmt.Sprintf("Scaled %s to a common mass, by %+.1f%% to %+.1f%%. If the mass truly changes, solve the scan with --mass-scaling off.",
			words.Plural(len(percents), "view"), slices.Min(percents), slices.Max(percents)), nil
	}
	c, err := f.Settlement()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	reason := c.Unscaled
	if reason == noAngles {
		if told, err := f.givenAngles(); err != nil {
			return "", err
		} else if told != nil && told.From != options.FromInput {
			reason = "only angles from the input file start the scaling, and not those of --angles"
		}
	}
	note := "The views keep their own masses, since " + reason + "."
	switch {
	case c.Unscaled == "" || f.Options.MassScaling == options.ScalingOff:
		return "", nil
	case f.Options.MassScaling == options.ScalingOn:
		return note, nil
	case c.RowMasses != nil:
		return note + " For a rigid specimen in a parallel beam, --mass-scaling on evens them out.", nil
	}
	return "", nil
}

// massError spreads a fit's error at the large scales over the specimen, as the empty beam is held at 0.
func massError(r *holo.Result) float64 {
	return r.Uncertainty * (1 - r.EmptyShare) * float64(len(r.Phase.Pix))
}

// rowMasses holds the sum of each row of an image, smoothed over the rows.
type rowMasses []float64

func rowMassesOf(image data.Frame) rowMasses {
	sums := make(rowMasses, image.Rows)
	for row := range sums {
		for _, x := range image.Row(row) {
			sums[row] += float64(x)
		}
	}
	return sums.smoothed(massSmoothing)
}

func (m rowMasses) smoothed(share float64) rowMasses {
	width := share * float64(len(m))
	kernel := make([]float64, len(m))
	for i := range kernel {
		kernel[i] = math.Exp(-float64(i*i) / (2 * width * width))
	}
	smooth := make(rowMasses, len(m))
	for row := range smooth {
		weight := 0.0
		for other, sum := range m {
			w := kernel[max(row-other, other-row)]
			smooth[row], weight = smooth[row]+w*sum, weight+w
		}
		smooth[row] /= weight
	}
	return smooth
}

func (m rowMasses) heaviest() float64 { return floats.Norm(m, math.Inf(1)) }

// admits reports that a view's masses differ from m by less than a share of
// the whole, and its rows in proportion.
func (m rowMasses) admits(own rowMasses, share float64) bool {
	return len(own) == len(m) &&
		math.Abs(floats.Sum(own)-floats.Sum(m)) < share*math.Abs(floats.Sum(m)) &&
		floats.Distance(own, m, math.Inf(1)) < share/mostMassError*mostRowError*m.heaviest()
}

// commonMasses returns the mean, or nil unless all agree with it.
func commonMasses(all []rowMasses) rowMasses {
	if len(all) < leastMassSamples {
		return nil
	}
	common := make(rowMasses, len(all[0]))
	for _, own := range all {
		floats.AddScaled(common, 1/float64(len(all)), own)
	}
	for _, own := range all {
		if !common.admits(own, mostMassError) {
			return nil
		}
	}
	return common
}

// impose scales the rows of an image whose masses are own, which keeps the
// empty beam at 0 and the sign as it is.
func (m rowMasses) impose(image data.Frame, own rowMasses) {
	wanted, changes := m.smoothed(scaleSmoothing), make([]float64, len(own))
	floor := lightRow * wanted.heaviest()
	for row, mass := range own.smoothed(scaleSmoothing) {
		changes[row] = (wanted[row] - mass) * mass / (mass*mass + floor*floor)
	}
	// Smoothing does not quite keep the whole mass.
	floats.AddConst((floats.Sum(m)-floats.Dot(changes, own))/floats.Sum(own)-1, changes)
	for row, change := range changes {
		factor := float32(1 + min(max(change, -mostRowError), mostRowError))
		for col := range image.Cols {
			image.Pix[row*image.Cols+col] *= factor
		}
	}
}
