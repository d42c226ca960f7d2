// Command gallery draws the README's picture from what the tutorial's commands
// leave in DIR: a hologram, its phase and a slice, side by side.
//
//	go run ./docs/gallery DIR
//
// It writes DIR/specimen.png.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	// pixelSize is the tutorial's, in metres.
	pixelSize = 100e-9
	sliceRow  = 96
	dpi       = 220
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: go run ./docs/gallery DIR")
	}
	if err := draw(os.Args[1]); err != nil {
		log.Fatal("gallery: ", err)
	}
}

func draw(dir string) error {
	var frames []data.Frame
	for _, name := range []string{"raw/views/000.tif", "view/phase.npy", "slice/slices.npy"} {
		frame, err := data.ReadFrame(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		frames = append(frames, frame)
	}
	hologram, phase, slice := frames[0], frames[1], frames[2]
	for i := range slice.Pix {
		slice.Pix[i] *= 1e6
	}
	cut := figure.ProfileLine{From: figure.Pixel{Row: sliceRow}, To: figure.Pixel{Row: sliceRow, Col: float64(phase.Cols - 1)}}
	picture := figure.Figure{DPI: dpi, Rows: [][]figure.Panel{{
		figure.Image{Title: "Raw hologram", Frame: hologram, Label: "Camera counts", ScaleBar: true, PixelSize: pixelSize},
		figure.Image{Title: "Phase", Frame: phase, Label: "φ (rad)", Colours: figure.Viridis, ScaleBar: true, PixelSize: pixelSize, Lines: []figure.ProfileLine{cut}},
		figure.Image{Title: "Slice at the line", Frame: slice, Label: "δ (ppm)", ScaleBar: true, PixelSize: pixelSize},
	}}}
	return atomicfile.Write(filepath.Join(dir, "specimen.png"), picture.WritePNG)
}
