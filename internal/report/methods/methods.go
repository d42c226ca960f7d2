// Package methods writes the paragraph of a paper that says how a result was
// made. Every number comes from the saved result.
package methods

import (
	"fmt"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/report/revision"
)

const reference = "[1] T. Hohage and C. Homann, A Generalization of the Chambolle-Pock Algorithm to Banach Spaces " +
	"with Applications to Inverse Problems, arXiv:1412.0126 (2014)."

// An Account holds the facts of one result, or of the finished views of a scan.
type Account struct {
	// Warnings are whole sentences for the author, and no part of the paragraph.
	Warnings []string

	options options.Options
	plan    options.Plan
	version string
	// specimen is empty for an earlier solver.
	specimen result.Specimen
	// scan tells a scan with one finished view from a single result.
	scan       bool
	rows, cols int
	pixelSize  float64
	// numbers are as fitted, per pixel of the phase.
	numbers      []fresnel.Number
	calibrations []beamline.Calibration
	weight       float64
	// weighedBy is the revision that settled the weight.
	weighedBy revision.Number
	// refocused and registered report what was done, not what was asked for.
	refocused, registered bool
	// stoppedEarly reports that the misfit, not the weight, ended the iteration.
	stoppedEarly bool
	// inner is the sum of the CP-BS iterations, or 0 if it was not recorded.
	inner int
	fits  []Fit
	// volume is nil unless the views were fitted together.
	volume       *result.VolumeReport
	shiftsPinned bool
}

// A Fit is the outcome of one view.
type Fit struct {
	Solver            revision.Number
	Photons, Deviance float64
	Steps, Unmeasured int
	Converged         bool
	Light             holo.Light
	// Wave reports that the beam was a complex wave, and Transport that the propagation was not.
	Wave, Transport bool
	// Absorbing reports that the absorption was a second unknown.
	Absorbing bool
	// Scaled reports that the rows were scaled to the scan's masses, which multiplied the view's by MassFactor.
	Scaled     bool
	MassFactor float64
	EmptyBeam  result.EmptyBeam
	// ZeroFromFlat reports that the absorption against the flats fixed the zero of the phase.
	ZeroFromFlat bool
	// Uncertainty is in radians, or 0 if unknown.
	Uncertainty float64
}

// Text returns the paragraph on one line, and below it any reference.
func (a Account) Text() string {
	text := strings.Join(strings.Fields(strings.Join(a.sentences(), " ")), " ") + "\n"
	if a.newton() {
		text += "\n" + reference + "\n"
	}
	return text
}

func (a Account) sentences() []string {
	if a.volume != nil {
		return a.volumeSentences()
	}
	return []string{
		a.recording(), a.references(), a.pixels(), a.alignment(), a.fresnelNumbers(), a.dose(),
		a.method(), a.model(), a.beam(), a.propagation(), a.penalty(), a.constraints(), a.zero(), a.afterwards(), a.uncertainty(), a.earlierViews(), a.outcome(),
	}
}

func (a Account) newton() bool { return a.options.Method == holo.IRNM }

// newest is the revision that the paragraph describes. Any others are its exceptions.
func (a Account) newest() (n revision.Number) {
	for _, f := range a.fits {
		n = max(n, f.Solver)
	}
	return n
}

func (a Account) solver() revision.Solver { return a.newest().Solver() }

// quantity names what was retrieved.
func (a Account) quantity() string {
	if a.options.OnlyAbsorbs() {
		return "absorption"
	}
	return "phase"
}

// holograms is the subject of a sentence with its verb.
func (a Account) holograms() string {
	if len(a.fits) == 1 && len(a.numbers) == 1 {
		return "The hologram was"
	}
	return "The holograms were"
}

// where returns the account of some of the views.
func (a Account) where(holds func(Fit) bool) Account {
	a.fits = slices.DeleteFunc(slices.Clone(a.fits), func(f Fit) bool { return !holds(f) })
	return a
}

// among says how many of the views some are, unless they are all.
func (a Account) among(some Account) string {
	if len(some.fits) == len(a.fits) {
		return ""
	}
	return fmt.Sprintf(" in %d of the %d views", len(some.fits), len(a.fits))
}

// span returns the one value that the views share, or their range.
func (a Account) span(value func(Fit) float64, format func(float64) string) string {
	low, high := value(a.fits[0]), value(a.fits[0])
	for _, f := range a.fits {
		low, high = min(low, value(f)), max(high, value(f))
	}
	if format(low) == format(high) {
		return format(low)
	}
	return format(low) + " to " + format(high)
}
