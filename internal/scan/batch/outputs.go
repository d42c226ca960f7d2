package batch

import (
	"path/filepath"

	"github.com/phaseret/phaseret/internal/options"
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
	if given.Angles != nil {
		if err := s.keepAngles(); err != nil {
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
