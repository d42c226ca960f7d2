package data_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/phaseret/phaseret/data"
)

// Open takes any of the formats, and reads frames only when they are asked for.
func Example() {
	stack, err := data.Open("testdata/good/3x4x5_f4_stack.npy")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %d frames of %d × %d %s\n", stack.Format(), stack.Len(), stack.Rows(), stack.Cols(), stack.SampleType())
	frame, err := stack.Frame(0)
	if err != nil {
		log.Fatal(err)
	}
	if err := stack.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("top row:", frame.Row(0))
	// Output:
	// NPY: 3 frames of 4 × 5 float32
	// top row: [-15.625 -11 -6.375 -1.75 2.875]
}

// Gonum divides a hologram by its flat, and the result is a frame again.
func ExampleFromMatrix() {
	hologram := data.Frame{Rows: 2, Cols: 3, Pix: []float32{90, 220, 100, 50, 200, 120}}
	flat := data.Frame{Rows: 2, Cols: 3, Pix: []float32{100, 200, 100, 100, 200, 100}}

	var ratio mat.Dense
	ratio.DivElem(hologram.Dense(), flat.Dense())
	corrected := data.FromMatrix(&ratio)

	fmt.Println(corrected.Row(0), corrected.Row(1))
	// Output: [0.9 1.1 1] [0.5 1 1.2]
}
