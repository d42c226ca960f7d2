// Package options holds what a user can choose about a reconstruction. One
// struct serves the flags and settings.toml, whose keys are the flags' names
// with _ for -. A zero number means that the option was not given.
package options

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/input/source"
)

// Options are the choices that determine a result.
type Options struct {
	// Holograms are files, folders or patterns, in the order of the distances.
	Holograms []string `toml:"holograms,omitempty"`
	// Frame, if set, picks one frame of each input, counted from 0.
	Frame *int `toml:"frame,omitempty"`
	Layout
	geometry.Geometry
	Detector
	Refinement
	Material
	Prior
	Solver
	Format Format `toml:"format"`
	// datasets become part of the holograms' names in ApplyConfig, and are stored so.
	datasets facility.Datasets
}

// Refinement says how far the data may correct the geometry.
type Refinement struct {
	Autofocus bool `toml:"autofocus,omitempty"`
	NoAlign   bool `toml:"no_align,omitempty"`
	// Shifts is the file of the sample's displacements, which only batch reads.
	Shifts string `toml:"shifts,omitempty"`
	// MassScaling, too, is only for batch.
	MassScaling MassScaling `toml:"mass_scaling,omitempty"`
}

// Solver chooses the method and overrides what it would take from the data.
type Solver struct {
	Method    holo.Method    `toml:"method"`
	Penalty   holo.Penalty   `toml:"penalty"`
	Light     holo.Light     `toml:"light"`
	FlatModel holo.FlatModel `toml:"flat_model"`
	// MaterialKind, if empty, is holo.AutoMaterial.
	MaterialKind holo.Material `toml:"material,omitempty"`
	Absorption   bool          `toml:"absorption,omitempty"`
	Photons      float64       `toml:"photons,omitempty"`
	Weight       float64       `toml:"weight,omitempty"`
	// Threads does not change the result, and suits only one machine.
	Threads int `toml:"-"`
}

// Format names the kind of file in which images are written.
type Format string

// The formats.
const (
	NPY  Format = "npy"
	TIFF Format = "tiff"
)

var (
	methods    = []holo.Method{holo.IRNM, holo.CTF, holo.Paganin}
	penalties  = []holo.Penalty{holo.Curvature, holo.TV, holo.Sobolev}
	signs      = []holo.Sign{holo.Positive, holo.Negative, holo.AnySign}
	lights     = []holo.Light{holo.AutoLight, holo.EvenLight, holo.SmoothLight}
	flatModels = []holo.FlatModel{holo.AutoFlat, holo.FlatIntensity, holo.FlatWave}
	materials  = []holo.Material{holo.AutoMaterial, holo.PurePhase, holo.OneMaterial, holo.FreeAbsorption}
	formats    = []Format{NPY, TIFF}
)

// Default returns the options of a run without flags. It lacks a geometry.
func Default() Options {
	return Options{Solver: Solver{Method: holo.IRNM, Penalty: holo.Curvature, Light: holo.AutoLight, FlatModel: holo.AutoFlat}, Format: NPY}
}

// FreesAbsorption reports that the absorption is asked for as a second image.
func (s Solver) FreesAbsorption() bool { return s.Absorption || s.MaterialKind == holo.FreeAbsorption }

// YieldsAbsorption reports that a result has an image of the absorption, whatever the data.
func (o Options) YieldsAbsorption() bool { return o.FreesAbsorption() || o.OnlyAbsorbs() }

// Plan is what valid Options ask for, in the library's types.
type Plan struct {
	// Measurement has Fresnel and PixelSizes for each distance.
	beamline.Measurement
	Settings holo.Settings
}

// Plan checks the options and converts them. It reads no file.
func (o Options) Plan() (Plan, error) {
	beam, beamErr := o.Beam()
	betaDelta, materialErr := o.Ratio()
	settings, solverErr := o.settings()
	if err := cmp.Or(beamErr, materialErr, solverErr, o.camera().Check(), o.checkDrift(), o.MassScaling.check(), checkChoice("format", o.Format, formats)); err != nil {
		return Plan{}, err
	}
	plan := Plan{Settings: settings, Measurement: beamline.Measurement{
		Holograms: images(o.Holograms), Frame: o.Frame, Mask: beamline.Path(o.Mask), Support: beamline.Path(o.Support),
		Flats: images(o.Flat), FlatsAfter: images(o.FlatAfter), Darks: images(o.Dark), NoScanFlats: o.NoScanFlats, NoScanDarks: o.NoScanDarks,
		Fresnel: beam.Fresnel, PixelSizes: beam.PixelSizes, Autofocus: o.Autofocus, NoAlign: o.NoAlign, BetaDelta: betaDelta, Camera: o.camera(),
		BeamDrift: o.BeamDrift,
	}}
	// The shape is not known yet, and has no bearing on the rest.
	setup := fresnel.Setup{Rows: 1, Cols: 1, Numbers: beam.Fresnel, BetaDelta: betaDelta}
	if err := cmp.Or(o.checkMaterialKind(), plan.checkCombination(), plan.checkMaterial(), settings.Check(), setup.Check()); err != nil {
		return Plan{}, err
	}
	return plan, nil
}

func images(paths []string) (all []beamline.Images) {
	for _, path := range paths {
		all = append(all, beamline.Path(path))
	}
	return all
}

// Views says how to open the holograms.
func (o Options) Views() source.Views {
	return source.Views{Channel: o.Channel, Layout: source.Layout{Order: o.StackOrder, Transposed: o.HorizontalAxis}}.Beside(slices.Concat(o.Flat, o.FlatAfter), o.Dark, o.Mask, o.Support)
}

func (p Plan) checkCombination() error {
	switch s := p.Settings; {
	case s.Method == holo.Paganin && p.BetaDelta == 0:
		return errors.New("--method paganin needs an absorbing object: add --delta-beta or --beta-delta")
	case s.Flat == holo.FlatWave && s.Method != holo.IRNM:
		return errors.New("--flat-model wave needs --method irnm: the linear methods divide by the flat")
	case !s.Absorption:
		return nil
	case p.BetaDelta != 0:
		return errors.New("--absorption recovers what --delta-beta and --beta-delta would fix: give only one of them")
	case s.Method != holo.IRNM || s.Penalty == holo.Sobolev:
		return errors.New("--absorption needs --method irnm and --penalty curvature or tv")
	}
	return nil
}

func (o Options) settings() (holo.Settings, error) {
	settings := holo.Settings{
		Method: o.Method, Penalty: o.Penalty, Light: o.Light, Flat: o.FlatModel, Material: o.MaterialKind, Absorption: o.FreesAbsorption(),
		Photons: o.Photons, Weight: o.Weight, Threads: o.Threads,
	}
	priorErr := o.constrain(&settings)
	return settings, cmp.Or(
		priorErr,
		checkChoice("method", o.Method, methods),
		checkChoice("penalty", o.Penalty, penalties),
		checkChoice("material", cmp.Or(o.MaterialKind, holo.AutoMaterial), materials),
		checkChoice("light", o.Light, lights),
		checkChoice("flat-model", o.FlatModel, flatModels),
		checkOptional("photons", o.Photons),
		checkOptional("weight", o.Weight),
		checkOptional("threads", float64(o.Threads)),
	)
}

func checkChoice[T ~string](flag string, value T, choices []T) error {
	if !slices.Contains(choices, value) {
		return fmt.Errorf("--%s is %q, but must be one of %s", flag, value, Join(choices, ", "))
	}
	return nil
}

func checkOptional(flag string, value float64) error {
	if value != 0 && !isPositive(value) {
		return fmt.Errorf("--%s is %g, but must be positive and finite", flag, value)
	}
	return nil
}

func isPositive(value float64) bool { return value > 0 && !math.IsInf(value, 0) }
