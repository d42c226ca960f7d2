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

	"github.com/phaseret/phaseret/holo"
)

// Options are the choices that determine a result.
type Options struct {
	// Holograms are the paths of the input files, in the order of the distances.
	Holograms []string `toml:"holograms,omitempty"`
	Geometry
	Material
	Solver
}

// Material describes a homogeneous absorbing object by either of its ratios.
type Material struct {
	DeltaBeta float64 `toml:"delta_beta,omitempty"`
	BetaDelta float64 `toml:"beta_delta,omitempty"`
}

// Solver chooses the method and overrides what it would take from the data.
type Solver struct {
	Method  holo.Method  `toml:"method"`
	Penalty holo.Penalty `toml:"penalty"`
	Sign    holo.Sign    `toml:"sign"`
	Photons float64      `toml:"photons,omitempty"`
	Weight  float64      `toml:"weight,omitempty"`
	// Threads does not change the result, and suits only one machine.
	Threads int `toml:"-"`
}

var (
	methods   = []holo.Method{holo.IRNM, holo.CTF, holo.Paganin}
	penalties = []holo.Penalty{holo.TV, holo.Sobolev}
	signs     = []holo.Sign{holo.Positive, holo.Negative, holo.AnySign}
)

// Default returns the options of a run without flags. It lacks a geometry.
func Default() Options {
	return Options{Solver: Solver{Method: holo.IRNM, Penalty: holo.TV, Sign: holo.Positive}}
}

// Plan is what valid Options ask for, in the terms of package holo.
type Plan struct {
	// Problem lacks only its Holograms.
	Problem  holo.Problem
	Settings holo.Settings
	// PixelSize is in metres in the plane of the sample, or 0 if unknown.
	PixelSize float64
}

// Plan checks the options and converts them. It reads no file.
func (o Options) Plan() (Plan, error) {
	beam, beamErr := o.Beam()
	betaDelta, materialErr := o.Absorption()
	settings, solverErr := o.settings()
	if err := cmp.Or(beamErr, materialErr, solverErr); err != nil {
		return Plan{}, err
	}
	if o.Method == holo.Paganin && betaDelta == 0 {
		return Plan{}, errors.New("--method paganin needs an absorbing object: add --delta-beta or --beta-delta")
	}
	problem := holo.Problem{Fresnel: beam.Fresnel, BetaDelta: betaDelta}
	return Plan{Problem: problem, Settings: settings, PixelSize: beam.PixelSize}, nil
}

// Absorption returns β/δ, which is 0 for an object that does not absorb.
func (m Material) Absorption() (float64, error) {
	if err := cmp.Or(checkOptional("delta-beta", m.DeltaBeta), checkOptional("beta-delta", m.BetaDelta)); err != nil {
		return 0, err
	}
	switch {
	case m.DeltaBeta == 0:
		return m.BetaDelta, nil
	case m.BetaDelta != 0:
		return 0, errors.New("give --delta-beta or --beta-delta, not both")
	default:
		return 1 / m.DeltaBeta, checkOptional("beta-delta", 1/m.DeltaBeta)
	}
}

func (s Solver) settings() (holo.Settings, error) {
	settings := holo.Settings{
		Method: s.Method, Penalty: s.Penalty, Sign: s.Sign,
		Photons: s.Photons, Weight: s.Weight, Threads: s.Threads,
	}
	return settings, cmp.Or(
		checkChoice("method", s.Method, methods),
		checkChoice("penalty", s.Penalty, penalties),
		checkChoice("sign", s.Sign, signs),
		checkOptional("photons", s.Photons),
		checkOptional("weight", s.Weight),
		checkOptional("threads", float64(s.Threads)),
	)
}

func checkChoice[T ~string](flag string, value T, choices []T) error {
	if !slices.Contains(choices, value) {
		return fmt.Errorf("--%s is %q, but must be one of %s", flag, value, Join(choices, ", "))
	}
	return nil
}

func checkOptional(flag string, value float64) error {
	if value == 0 {
		return nil
	}
	return checkPositive(flag, value)
}

func checkPositive(flag string, value float64) error {
	if !isPositive(value) {
		return fmt.Errorf("--%s is %g, but must be positive and finite", flag, value)
	}
	return nil
}

func isPositive(value float64) bool { return value > 0 && !math.IsInf(value, 0) }
