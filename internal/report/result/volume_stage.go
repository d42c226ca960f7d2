package result

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/tomo"
)

// ShiftsPinned reports that the shifts were held at the given ones.
func (v *Volume) ShiftsPinned() (bool, error) {
	if v.path == "" {
		return v.orders.PinShifts, nil
	}
	orders, err := readFile(filepath.Join(filepath.Dir(v.path), settingsName), options.ReadVolumeOrders)
	return orders.PinShifts, err
}

// FitsInUse returns those of the views that were not left out.
func (r VolumeReport) FitsInUse() (fits []ViewFit) {
	for _, fit := range r.ViewFits {
		if fit.LeftOut == "" {
			fits = append(fits, fit)
		}
	}
	return fits
}

// An Omission is the views that were left out for one reason.
type Omission struct {
	Reason tomo.Reason
	Views  []int
}

// Omissions has one for each reason that occurs.
func (r VolumeReport) Omissions() (all []Omission) {
	for _, reason := range []tomo.Reason{tomo.Unlit, tomo.CheckView, tomo.Stray} {
		var views []int
		for _, fit := range r.ViewFits {
			if fit.LeftOut == reason {
				views = append(views, fit.View)
			}
		}
		if views != nil {
			all = append(all, Omission{reason, views})
		}
	}
	return all
}

// TypicalShift is the root mean square over the views in use and their distances.
func (r VolumeReport) TypicalShift() Movement {
	var x, y, count float64
	for _, fit := range r.FitsInUse() {
		for _, s := range fit.Shifts {
			x, y, count = x+s.X*s.X, y+s.Y*s.Y, count+1
		}
	}
	return Movement{math.Sqrt(x / max(count, 1)), math.Sqrt(y / max(count, 1))}
}

// TiltText gives the tilt to a hundredth of a degree, and no sign to a zero.
func (r VolumeReport) TiltText() string {
	return strings.Replace(fmt.Sprintf("%.2f°", r.Tilt), "-0.00", "0.00", 1)
}
