// Package kernel holds the float32 inner loops, in AVX-512, in AVX2 with FMA,
// in NEON and in portable Go. They are generated from one description in gen.
//
// A complex array alternates 16 real parts with their 16 imaginary parts.
// Kernels with a parameter n do that many passes of 16 lanes; the others take
// the length of their first slice. A destination may be one of the sources.
// Sums gather in float32 lanes, so callers pass a few thousand values at a
// time and add the results in float64.
package kernel

import (
	"math"
	"os"
	"slices"
)

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg kernel

// Lanes is the number of values that a kernel handles side by side.
const Lanes = 16

// InstructionSet names one implementation of the kernels.
type InstructionSet uint8

// The instruction sets.
const (
	Portable InstructionSet = iota
	AVX2
	AVX512
	NEON
)

func (s InstructionSet) String() string {
	return [...]string{"portable", "avx2", "avx512", "neon"}[s]
}

const noAssembly = "kernel: this build has no assembly for the instruction set"

var active = preferred()

// Active returns the set in use.
func Active() InstructionSet { return active }

// preferred is the fastest set, unless PHASERET_SIMD names a slower one.
func preferred() InstructionSet {
	sets := Supported()
	if i := slices.IndexFunc(sets, func(s InstructionSet) bool { return s.String() == os.Getenv("PHASERET_SIMD") }); i >= 0 {
		return sets[i]
	}
	return sets[len(sets)-1]
}

// With runs f on one of the Supported sets. It is for tests and benchmarks:
// no kernel may be running elsewhere.
func With(set InstructionSet, f func()) {
	defer func(previous InstructionSet) { active = previous }(active)
	active = set
	f()
}

func sumLanes(v *[Lanes]float32) float64 {
	sum := 0.0
	for _, x := range v {
		sum += float64(x)
	}
	return sum
}

func largestLane(v *[Lanes]float32) float64 { return float64(slices.Max(v[:])) }

// lesser and greater return b when either is NaN, as the instructions do.
func lesser(a, b float32) float32 {
	if a < b {
		return a
	}
	return b
}

func greater(a, b float32) float32 {
	if a > b {
		return a
	}
	return b
}

func bits(x float32) uint32     { return math.Float32bits(x) }
func fromBits(b uint32) float32 { return math.Float32frombits(b) }

// Straddle returns one vector of scratch with the end of a row and then its first
// count values. Only that vector of a row wraps round; the rest is used where it lies.
func Straddle(scratch, row []float32, count int) []float32 {
	edge := scratch[:Lanes]
	copy(edge[copy(edge, row[len(row)-(len(edge)-count):]):], row)
	return edge
}
