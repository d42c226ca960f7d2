package options

import (
	"cmp"

	"github.com/spf13/pflag"
)

// MassScaling says when the views of a scan are scaled to a common mass.
type MassScaling string

// AutoScaling, which the empty value means too, scales only where the scan
// shows a rigid specimen that rotates in a parallel beam. ScalingOn vouches for that.
const (
	AutoScaling MassScaling = "auto"
	ScalingOn   MassScaling = "on"
	ScalingOff  MassScaling = "off"
)

var massScalings = []MassScaling{AutoScaling, ScalingOn, ScalingOff}

// AddMassScalingFlag defines --mass-scaling, which only a scan can use.
func (r *Refinement) AddMassScalingFlag(flags *pflag.FlagSet) {
	flags.Var(Choice(&r.MassScaling, massScalings), "mass-scaling",
		"`when` to scale the views to a common mass: off keeps true changes, on says that the specimen is rigid and the beam parallel, or auto (default auto)")
}

func (m MassScaling) check() error {
	return checkChoice("mass-scaling", cmp.Or(m, AutoScaling), massScalings)
}
