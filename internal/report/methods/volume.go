package methods

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/resolution"
	"github.com/phaseret/phaseret/internal/report/result"
)

// OfVolume describes a volume.
func OfVolume(v *result.Volume) (Account, error) {
	r := v.Report
	scan := Scan{
		Options: v.Options, Version: r.Version, Rows: r.Shape[0], Cols: r.Shape[2], PixelSize: r.Voxel(),
		Weight: float64(r.Weight), Calibrations: r.Calibrations, Focus: r.Focus,
	}
	for _, fit := range r.FitsInUse() {
		scan.Fits = append(scan.Fits, Fit{Photons: float64(r.Photons), Deviance: float64(fit.Deviance), Unmeasured: fit.Unmeasured})
	}
	if scan.Fits == nil {
		return Account{}, errors.New("report.json is damaged: it leaves out every view")
	}
	if !v.Options.HasRatio() && r.DeltaBeta != nil {
		scan.Specimen.DeltaBeta = *r.DeltaBeta
	}
	a, err := OfScan(scan)
	if err != nil {
		return Account{}, fmt.Errorf("settings.toml: %w", err)
	}
	a.Warnings, a.volume = r.Warnings, &r
	// The fit leaves the holograms where they are, and moves its model.
	a.registered = a.registered && !a.newton()
	a.shiftsPinned, err = v.ShiftsPinned()
	return a, err
}

func (a Account) volumeSentences() []string {
	return []string{
		a.recording(), a.turn(), a.omissions(), a.references(), a.pixels(), a.alignment(), a.fresnelNumbers(), a.dose(),
		a.volumeMethod(), a.model(), a.axis(), a.shifts(), a.fittedBeam(), a.width(), a.volumeOutcome(), a.shellCorrelation(),
	}
}

func (a Account) turn() string {
	angles := each(a.volume.FitsInUse(), func(f result.ViewFit) float64 { return f.Angle })
	return fmt.Sprintf("The rotation angles ran from %s° to %s°.", digits(slices.Min(angles), 5), digits(slices.Max(angles), 5))
}

func (a Account) volumeMethod() string {
	shape := strings.Join(each(a.volume.Shape[:], func(n int) string { return whole(float64(n)) }), " × ")
	text := fmt.Sprintf("A volume of %s voxels was reconstructed in parallel-beam geometry with phaseret (%s), ", shape, a.versionName())
	switch a.options.Method {
	case holo.CTF:
		return text + "by filtered back-projection after a linear, Tikhonov-regularised inversion of each view's contrast transfer function."
	case holo.Paganin:
		return text + "by filtered back-projection after Paganin's single-material filter."
	default:
		return text + "by fitting it to the counts of all views at once. The fit used an iteratively regularised Newton method with a Poisson " +
			"(Kullback–Leibler) data term, through a Fourier (gridding) projector and Fresnel propagation, from coarse to fine grids. " +
			"In each step the Hessian was replaced by a Fourier filter that bounds it, and the step was solved by the generalised " +
			"Chambolle–Pock algorithm of Hohage and Homann [1] with a reweighted three-dimensional total-variation penalty. " + a.volumeWeight()
	}
}

func (a Account) volumeWeight() string {
	if a.options.Weight > 0 {
		return "The regularisation weight was set to " + threeDigits(a.weight) + "."
	}
	return "The regularisation weight, " + threeDigits(a.weight) + ", was chosen automatically from the data."
}

func (a Account) volumeOutcome() string {
	deviance := "a Poisson deviance of " + threeDigits(float64(a.volume.Deviance)) + " per measured pixel."
	if !a.newton() {
		return "The views' own " + a.quantity() + " images had " + deviance
	}
	text := "The fit took " + whole(float64(a.volume.Passes)) + " passes over the views and reached " + deviance
	if !a.volume.Converged {
		text += " It did not meet the program's criteria for convergence."
	}
	return text
}

func (a Account) shellCorrelation() string {
	if a.volume.Period == nil {
		return ""
	}
	return "The Fourier shell correlation between volumes from two halves of the views, with the threshold 1/3, gave a full-period resolution of " +
		resolution.Period(*a.volume.Period, a.pixelSize) + "."
}
