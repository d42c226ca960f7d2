package tomo_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/tomo"
)

// frames is a scan in memory. A real one would read and calibrate each view, as package beamline does.
type frames struct {
	holograms []data.Frame
	number    float64
	betaDelta float64
}

func (f frames) View(_ context.Context, index int) (holo.Problem, error) {
	return holo.Problem{Holograms: f.holograms[index : index+1], Fresnel: []fresnel.Number{fresnel.Isotropic(f.number)}, BetaDelta: f.betaDelta, Gain: 1}, nil
}

// A rod that only absorbs circles about column 22.5, close to the detector.
func ExampleReconstruct() {
	const rows, cols, radius, perVoxel = 8, 48, 12.0, 0.01
	scan, angles := frames{number: 1000, betaDelta: math.Inf(1)}, []float64(nil)
	for angle := 0.0; angle < 180; angle += 6 {
		frame := data.NewFrame(rows, cols)
		for i := range frame.Pix {
			across := float64(i%cols) - 22.5 - 3*math.Cos(angle*math.Pi/180)
			frame.Pix[i] = float32(1e4 * math.Exp(-2*perVoxel*2*math.Sqrt(max(0, radius*radius-across*across))))
		}
		scan.holograms, angles = append(scan.holograms, frame), append(angles, angle)
	}
	r, err := tomo.Reconstruct(context.Background(), tomo.Problem{Views: scan, Angles: angles}, tomo.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	v := r.Volume
	fmt.Printf("axis at column %.1f, %.3f per voxel\n", r.Axis, v.Voxels[(rows/2*v.Side+24)*v.Side+26])
	// Output: axis at column 22.5, 0.010 per voxel
}
