package main

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A material has the refractive index 1 − δ + iβ.
type material struct{ delta, beta float64 }

// These are about right for epoxy resin and calcite at 11 keV.
var (
	resin   = material{delta: 2.2e-6, beta: 3e-9}
	mineral = material{delta: 4.7e-6, beta: 5e-8}
	pore    = material{}
)

// Lengths in the specimen are in pixels. x runs across the beam at 0°, and z along it.
type point struct{ x, z float64 }

// A body is a solid whose horizontal sections share one lumpy outline.
type body struct {
	// contrast is its material less that around it.
	contrast material
	centre   point
	// radius is the mean radius of the section at a height, or 0 outside the body.
	radius func(height float64) float64
	// outline gives the share of that radius in a direction.
	outline func(angle float64) float64
}

// A specimen is the sum of its bodies.
type specimen []body

// newPillar returns a resin pillar 13 µm wide, with grains and pores that do not touch.
func newPillar(random *rand.Rand) specimen {
	const (
		meanRadius, waist = 66.0, 0.02
		pillarLumps       = 0.04
		inclusionLumps    = 0.14
		// Inclusions have radii from 0.25 to 1.1 µm, and most are small.
		inclusions, smallest, largest = 120, 2.5, 11.0
		// Every eighth lies near the slice that the tutorial shows.
		nearSlice = 8
		period    = fineRows / oversampling
	)
	centre := point{x: 4, z: -3}
	pillar := specimen{{
		contrast: resin, centre: centre, outline: lumpy(random, pillarLumps),
		radius: func(height float64) float64 { return meanRadius * (1 + waist*math.Sin(2*math.Pi*height/period+1)) },
	}}
	type ball struct{ x, z, height, reach float64 }
	var taken []ball
	for len(taken) < inclusions {
		radius := smallest * math.Pow(largest/smallest, math.Pow(random.Float64(), 1.5))
		b := ball{reach: radius * (1 + 2*inclusionLumps)}
		room := meanRadius*(1-waist)*(1-2*pillarLumps) - b.reach
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		out := room * math.Sqrt(random.Float64())
		b.x, b.z, b.height = centre.x+out*cos, centre.z+out*sin, (period-2*radius)*(random.Float64()-0.5)
		if len(taken)%nearSlice == 0 {
			b.height = radius * (random.Float64() - 0.5)
		}
		if slices.ContainsFunc(taken, func(o ball) bool {
			return math.Hypot(math.Hypot(b.x-o.x, b.z-o.z), b.height-o.height) < b.reach+o.reach
		}) {
			continue
		}
		taken = append(taken, b)
		filling, lumps := mineral, inclusionLumps
		if random.IntN(2) == 0 {
			filling, lumps = pore, inclusionLumps/3
		}
		pillar = append(pillar, body{
			contrast: material{filling.delta - resin.delta, filling.beta - resin.beta},
			centre:   point{b.x, b.z}, outline: lumpy(random, lumps),
			radius: func(height float64) float64 {
				return math.Sqrt(max(0, radius*radius-(height-b.height)*(height-b.height)))
			},
		})
	}
	return pillar
}

// lumpy returns an outline that strays from a circle by less than twice the depth.
func lumpy(random *rand.Rand, depth float64) func(angle float64) float64 {
	var shifts [8]float64
	for i := range shifts {
		shifts[i] = 2 * math.Pi * random.Float64()
	}
	return func(angle float64) float64 {
		share := 1.0
		for i, shift := range shifts {
			share += depth * math.Pow(float64(i+1), -1.5) * math.Cos(float64(i+2)*angle+shift)
		}
		return share
	}
}
