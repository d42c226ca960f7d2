package batch

import (
	"math"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// checkAngles lets a list be longer than a scan that still grows.
func (s *Scan) checkAngles() error {
	angles := s.orders.Angles
	if err := angles.Check(s.Len()); err != nil && (!s.following || len(angles.List) < s.Len()) {
		return UsageError{err}
	}
	return nil
}

// ViewAngles returns the angle of each view in degrees, NaN where it is unknown, or nil
// if all are. They are those given here, else those that the scan was told, else the input's.
func (f *Folder) ViewAngles(given *options.Angles) (angles []float64, err error) {
	if given != nil {
		if err := given.Check(f.Views); err != nil {
			return nil, UsageError{err}
		}
		return given.Each(f.Views, f.Places), nil
	}
	if given, err = f.givenAngles(); err != nil {
		return nil, err
	}
	if given == nil {
		return append(angles, f.Angles...), nil
	}
	// A range has no meaning until it is known which view is the last.
	end, err := f.viewsAtEnd()
	if err != nil {
		return nil, err
	}
	if angles = given.Each(min(max(end, 0), f.Views), f.Places); len(angles) == 0 {
		return nil, nil
	}
	for len(angles) < f.Views {
		angles = append(angles, math.NaN())
	}
	return angles[:f.Views], nil
}

// End notes that the scan has all its views, which the angles must then fit.
func (f *Folder) End() error {
	angles, err := f.givenAngles()
	if err != nil {
		return err
	}
	if err := angles.Check(f.Views); err != nil {
		return UsageError{err}
	}
	return f.markEnd()
}

func (f *Folder) markEnd() error {
	if !f.Followed {
		return nil
	}
	return atomicfile.Write(f.state(endName), asJSON(f.Views))
}
