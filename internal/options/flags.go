package options

import (
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/internal/units"
)

// AddFlags defines a flag for every option but the holograms.
func (o *Options) AddFlags(flags *pflag.FlagSet) {
	o.Geometry.AddFlags(flags)
	o.Material.AddFlags(flags)
	o.Solver.AddFlags(flags)
}

// AddFlags defines the flags of the geometry.
func (g *Geometry) AddFlags(flags *pflag.FlagSet) {
	flags.Var(list(&g.FresnelNumber, parsePositive), "fresnel-number",
		"Fresnel `numbers` per pixel, one per distance, in place of the next five flags")
	flags.Var(scalar(&g.Energy, units.ParseEnergy), "energy", "photon `energy`, such as 11keV")
	flags.Var(scalar(&g.Wavelength, units.ParseLength), "wavelength", "wavelength as a `length`, such as 0.113nm, in place of --energy")
	flags.Var(list(&g.PixelSize, units.ParseLength), "pixel-size", "`length` of a detector pixel, such as 6.5um")
	flags.Var(list(&g.Distance, units.ParseLength), "distance", "`lengths` from sample to detector, such as 79mm or 79mm,95mm")
	flags.Var(list(&g.SourceDistance, units.ParseLength), "source-distance", "`lengths` from source to sample, for a cone beam")
}

// AddFlags defines the flags of the material.
func (m *Material) AddFlags(flags *pflag.FlagSet) {
	flags.Var(Positive(&m.DeltaBeta), "delta-beta", "the `ratio` δ/β of a homogeneous object (default: no absorption)")
	flags.Var(scalar(&m.BetaDelta, parseNumber), "beta-delta", "the `ratio` β/δ, in place of --delta-beta")
}

// AddFlags defines the flags of the solver.
func (s *Solver) AddFlags(flags *pflag.FlagSet) {
	flags.Var(Choice(&s.Method, methods), "method", "`name` of the method: "+Join(methods, ", "))
	flags.Var(Choice(&s.Penalty, penalties), "penalty", "`name` of irnm's penalty: "+Join(penalties, ", "))
	flags.Var(Choice(&s.Sign, signs), "sign", "`sign` of the object's phase: "+Join(signs, ", "))
	flags.Var(Positive(&s.Photons), "photons", "photon `count` per pixel in the empty beam (default: from the data)")
	flags.Var(Positive(&s.Weight), "weight", "regularisation `weight`; larger is smoother (default: from the data)")
	flags.IntVar(&s.Threads, "threads", s.Threads, "`number` of cores to use (default: all)")
}
