package kernel

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// kernels lists every generated kernel. Arguments are made up from the
// signature, so a new kernel needs only its name here.
var kernels = []any{
	Forward2, Forward3, Forward4, Forward5, Forward6, Forward8,
	Inverse2, Inverse3, Inverse4, Inverse5, Inverse6, Inverse8,
	ForwardLeaves, InverseLeaves, ConvolveLeaves, FilterLeaves, Untangle, Tangle,
	Combine, Multiply, Dot, SquaredDistance, WeightedSquares, MaxAbs, Cubes, SignedPower,
	ModulusCorrection, ShrinkWave, Exp, Transmit, Perturb, PerturbAdjoint, Modulate, Interfere, Detect,
	PoissonWeights, PoissonAscend, KullbackLeibler,
	Attenuate, HessianAscend, HessianAdjoint, HessianLengths, Roughness, Yield,
	GradientAscend, GradientAdjoint, GradientLengths, AxisAscend, AxisAdjoint, BoundsAscend, BoundsAdjoint, SumAbs, Reweight,
	Interpolate, Spread, Pick, Place, Mix, SlopeAscend, SlopeAdjoint, SlopeSum, SlopeYield, Taps, Divide, PoissonSlope,
	Laplace, Smooth, Envelope, Curvature, Balance, Unpack,
}

// positive names the arrays that must not be negative, as Kernel.parameter.
var positive = []string{
	"PoissonWeights.model", "PoissonAscend.counts", "PoissonAscend.weight", "KullbackLeibler.model", "WeightedSquares.weight",
	"Balance.curvature", "Balance.across", "PoissonSlope.model", "SlopeSum.share", "Divide.light",
}

// signatures returns the parameter names of each generated kernel.
func signatures(t *testing.T) map[string][]string {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), "entries_gen.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]string{}
	for _, decl := range file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok {
			for _, field := range f.Type.Params.List {
				for _, name := range field.Names {
					all[f.Name.Name] = append(all[f.Name.Name], name.Name)
				}
			}
		}
	}
	return all
}

func noise(seed, n int) []float32 {
	rng, x := rand.New(rand.NewPCG(1, uint64(seed))), make([]float32, n)
	for i := range x {
		x[i] = float32(rng.NormFloat64())
	}
	return x
}

// call runs a kernel on seeded arguments and returns all its arrays and its
// result. The arrays are unaligned and have spare ends, to show stray writes.
func call(f reflect.Value, name string, params []string, n int) (state []float32) {
	length := n
	if slices.Contains(params, "n") {
		length = 512 * (n + 1)
	}
	var args []reflect.Value
	var arrays [][]float32
	for i, param := range params {
		switch f.Type().In(i) {
		case reflect.TypeFor[[]float32]():
			x := noise(i, length+2*Lanes)
			if slices.Contains(positive, name+"."+param) {
				for j, v := range x {
					x[j] = 0.1 + v*v
				}
			}
			arrays, args = append(arrays, x), append(args, reflect.ValueOf(x[1:1+length]))
		case reflect.TypeFor[[]int32]():
			offsets := make([]int32, n)
			for j := range offsets {
				offsets[j] = int32((2*j + i%2) * 2 * Lanes)
			}
			args = append(args, reflect.ValueOf(offsets))
		case reflect.TypeFor[float32]():
			args = append(args, reflect.ValueOf(0.2+0.13*float32(i)))
		default:
			args = append(args, reflect.ValueOf(map[string]int{"n": n, "stride": 2 * Lanes * n}[param]))
		}
	}
	for _, result := range f.Call(args) {
		state = append(state, float32(result.Float()))
	}
	return append(state, slices.Concat(arrays...)...)
}

func TestEachInstructionSetMatchesThePortablePath(t *testing.T) {
	untested := signatures(t)
	for _, kernel := range kernels {
		f := reflect.ValueOf(kernel)
		_, name, _ := strings.Cut(runtime.FuncForPC(f.Pointer()).Name(), "/kernel.")
		for _, n := range []int{0, 1, 15, 16, 17, 83} {
			var want []float32
			for _, set := range Supported() {
				With(set, func() {
					got := call(f, name, untested[name], n)
					if set == Portable {
						want = got
					}
					expectClose(t, fmt.Sprintf("%s, %v, n = %d", name, set, n), got, want, 5e-5)
				})
			}
		}
		delete(untested, name)
	}
	delete(untested, "Pack") // Its result is no number.
	for name := range untested {
		t.Errorf("%s has no case: add it to kernels", name)
	}
}

func expectClose(t *testing.T, what string, got, want []float32, tolerance float64) {
	t.Helper()
	for i, w := range want {
		if !(math.Abs(float64(got[i]-w)) <= tolerance*(1+math.Abs(float64(w)))) {
			t.Errorf("%s: value %d is %g, want %g", what, i, got[i], w)
			return
		}
	}
}

func TestTranspose(t *testing.T) {
	const tiles, stride = 3, 53
	src, want := noise(1, Lanes*stride), make([]float32, tiles*Lanes*Lanes)
	for i := range want {
		want[i] = 2 * src[i%Lanes*stride+i/Lanes]
	}
	for _, set := range Supported() {
		from, to := Tiles{src, stride, Lanes}, Tiles{noise(2, len(want)), Lanes, Lanes * Lanes}
		With(set, func() {
			Transpose(to, from, tiles)
			TransposeAdd(to, from, tiles)
		})
		expectClose(t, set.String(), to.Data, want, 0)
	}
}

func TestUnpackGivesWhatPackRounded(t *testing.T) {
	const n, unitA, unitB = 83, 1.0 / 1024, 1.0 / 8
	a, b := append(noise(1, n-2), 32767*unitA, -32767*unitA), append([]float32{-32767 * unitB, 32767 * unitB}, noise(2, n-2)...)
	var want []float32
	for i, x := range slices.Concat(a, b) {
		unit := [2]float64{unitA, unitB}[i/n]
		want = append(want, float32(unit*math.RoundToEven(float64(x)/unit)))
	}
	for _, set := range Supported() {
		packed, got := make([]float32, n), make([]float32, 2*n)
		With(set, func() {
			Pack(packed, a, b, 1/unitA, 1/unitB)
			Unpack(got[:n], got[n:], packed, unitA, unitB)
		})
		expectClose(t, set.String(), got, want, 0)
	}
}
