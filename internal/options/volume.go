package options

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/holo"
)

// imageOnly names the flags that mean something only for the image of one view.
var imageOnly = []string{"min-phase", "max-phase", "support", "empty-beam", "penalty", "light", "absorption", "format"}

var volumeMaterials = []holo.Material{holo.AutoMaterial, holo.PurePhase, holo.OneMaterial}

// AddVolumeFlags is AddFlags without those that mean nothing for a volume.
func (o *Options) AddVolumeFlags(flags *pflag.FlagSet) {
	all := pflag.NewFlagSet("", pflag.ContinueOnError)
	all.SortFlags = false
	o.AddFlags(all)
	material := all.Lookup("material")
	material.Value = Choice(&o.MaterialKind, volumeMaterials)
	material.Usage = "`kind` of specimen: phase (it does not absorb), single (one δ/β, fitted unless given), or auto to let the data choose (default auto)"
	all.Lookup("sign").Usage = "`sign` of the object's phase: " + Join(signs, ", ") + " (default: as δ/β implies, else positive unless negative scores better)"
	all.Lookup("method").Usage = "`name` of the method: irnm fits the volume to the counts; ctf and paganin back-project each view's phase"
	all.Lookup("weight").Usage = "regularisation `weight`; larger is smoother (default: from the data)"
	all.Lookup("flat-model").Usage = "`kind` of structure in the flats: intensity, wave, or auto for the one that explains the views better (default auto)"
	all.Lookup("autofocus").Usage = "refine the Fresnel numbers from the data first, once for the scan"
	all.VisitAll(func(flag *pflag.Flag) {
		if !slices.Contains(imageOnly, flag.Name) {
			flags.AddFlag(flag)
		}
	})
}

// AddAxisFlag defines --axis, which stays nil unless it is given, here or in a settings file.
func AddAxisFlag(flags *pflag.FlagSet, axis **float64) {
	flags.Var(optional(axis, parseNumber), "axis", "`column` of the rotation axis, from 0, after --roi and --bin (default: found from the views)")
}

// AddTiltFlag defines --tilt, in the same way.
func AddTiltFlag(flags *pflag.FlagSet, tilt **float64) {
	flags.Var(optional(tilt, parseNumber), "tilt", "`degrees` by which the lower end of the axis leans left (default: found from the views)")
}

// CheckForVolume refuses what a volume would ignore. The settings file of a view may hold it.
func (o Options) CheckForVolume() error {
	usual := Default()
	given, defaults := o.keys(), usual.keys()
	if o.MassScaling == AutoScaling {
		o.MassScaling = ""
	}
	for _, name := range append(slices.Clone(imageOnly), "mass-scaling") {
		if given.Lookup(name).Value.String() != defaults.Lookup(name).Value.String() {
			return fmt.Errorf("%s has no meaning for a volume: remove it from the settings file", keyName(name))
		}
	}
	switch {
	case o.MaterialKind == holo.FreeAbsorption:
		return errors.New("a volume is of one material, not mixed: give --material auto, phase or single")
	case o.Method == holo.Paganin && o.Weight != 0:
		return errors.New("--method paganin has no weight, as δ/β sets its smoothing: leave out --weight")
	}
	return nil
}

func keyName(flag string) string { return strings.ReplaceAll(flag, "-", "_") }

// VolumeOrders are the keys that the settings of a volume have beside its Options, as their flags take them.
type VolumeOrders struct {
	Views string `toml:"views,omitempty"`
	Rows  string `toml:"rows,omitempty"`
	AngleKeys
	Axis      *float64 `toml:"axis,omitempty"`
	Tilt      *float64 `toml:"tilt,omitempty"`
	PinShifts bool     `toml:"pin_shifts,omitempty"`
	KeepViews bool     `toml:"keep_views,omitempty"`
	TIFF      bool     `toml:"tiff,omitempty"`
	Zarr      bool     `toml:"zarr,omitempty"`
}

// ReadVolumeOrders reads those that WriteVolumeTOML wrote.
func ReadVolumeOrders(r io.Reader) (orders VolumeOrders, err error) {
	err = toml.NewDecoder(r).Decode(&orders)
	return orders, err
}

// WriteVolumeTOML is WriteTOML for a volume.
func (o Options) WriteVolumeTOML(w io.Writer, orders VolumeOrders) error {
	var all, kept strings.Builder
	if err := o.WriteTOML(&all); err != nil {
		return err
	}
	for line := range strings.Lines(all.String()) {
		if key, _, _ := strings.Cut(line, " = "); !slices.Contains(imageOnly, flagName(key)) {
			kept.WriteString(line)
		}
	}
	if _, err := io.WriteString(w, kept.String()); err != nil {
		return err
	}
	return toml.NewEncoder(w).Encode(orders)
}
