package batch

import (
	"errors"
	"io/fs"
	"math"
	"path/filepath"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// Each order has a file of its own in ordersDir, so that runs which give
// different ones at once lose none.
const (
	ordersDir  = "orders"
	anglesName = "angles.json"
	stackName  = "stack.json"
	nxtomoName = "nxtomo.json"
	figureName = "no_figure.json"
	// endName holds the number of views at which a followed scan last ended.
	endName = "end.json"
)

// Orders are what a scan is told beside its settings: they change no view, and
// hold until a later run gives others. What is nil was not said.
type Orders struct {
	Angles                  *options.Angles
	Stack, NXtomo, NoFigure *bool
}

func (o *Orders) switches() map[string]**bool {
	return map[string]**bool{stackName: &o.Stack, nxtomoName: &o.NXtomo, figureName: &o.NoFigure}
}

// keepOrders stores those of this run.
func (s *Scan) keepOrders() error {
	f, given := s.folder, s.orders
	if !exists(f.state(ordersDir)) {
		// Before the summary of a release is replaced.
		angles, err := f.recallAngles()
		if err != nil && given.Angles == nil {
			return err
		}
		if angles != nil {
			if err := f.markEnd(); err != nil {
				return err
			}
		}
		err = s.lease.retry(func() error { return createOnce(s.lease.dir, f.state(ordersDir), anglesName, angles) })
		if !exists(f.state(ordersDir)) {
			return err
		}
	}
	if given.Angles != nil {
		if err := s.lease.writeJSON(f.state(ordersDir, anglesName), given.Angles); err != nil {
			return err
		}
	}
	for name, value := range given.switches() {
		if *value != nil {
			if err := s.lease.writeJSON(f.state(ordersDir, name), *value); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkOrders lets a list be longer than a scan that still grows.
func (s *Scan) checkOrders() error {
	angles := s.orders.Angles
	if err := angles.Check(s.Len()); err != nil && (!s.following || len(angles.List) < s.Len()) {
		return UsageError{err}
	}
	return nil
}

// KeptShifts is the table of --shifts of the scan that a run in dir would resume, if any.
func KeptShifts(dir string) string {
	if f, err := Open(dir); err == nil && !isBarren(dir) {
		return f.Options.Shifts
	}
	return ""
}

// Outputs says which files are gathered beside the summary.
type Outputs struct{ Figure, Stack, NXtomo bool }

// Outputs returns those that were asked for, and those that are there, as none may go stale.
func (f *Folder) Outputs() (Outputs, error) {
	var o Orders
	for name, value := range o.switches() {
		if err := readOptional(f.state(ordersDir, name), value); err != nil {
			return Outputs{}, err
		}
	}
	on := func(value *bool) bool { return value != nil && *value }
	has := func(name string) bool { return exists(filepath.Join(f.Dir, name)) }
	npy, nxtomo := f.StackNames()
	return Outputs{Figure: !on(o.NoFigure) || has(OverviewName), Stack: on(o.Stack) || has(npy), NXtomo: on(o.NXtomo) || has(nxtomo)}, nil
}

// givenAngles is nil if the scan was told none.
func (f *Folder) givenAngles() (angles *options.Angles, err error) {
	if !exists(f.state(ordersDir)) {
		return f.recallAngles()
	}
	err = readOptional(f.state(ordersDir, anglesName), &angles)
	return angles, err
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
	end := f.Views
	if f.Followed && exists(f.state(ordersDir)) {
		end = 0
		if err := readOptional(f.state(endName), &end); err != nil {
			return nil, err
		}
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

// readOptional leaves value as it is if there is no file.
func readOptional[T any](path string, value *T) error {
	if err := readJSON(path, value); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
