// Command gallery draws the README's picture: the middle slice of a simulated
// volume, beside its reconstructions by the CTF and by the joint fit.
//
//	go run ./docs/gallery DIR
//
// It reads the folders sim, ctf and vol in DIR, and writes DIR/volume.png.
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
	// voxelSize is the README's, in metres.
	voxelSize = 100e-9
	dpi       = 150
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
	var images []figure.Image
	for _, panel := range []struct{ title, file string }{
		{"Truth", "sim/truth.npy"},
		{"CTF and back-projection", "ctf/volume.npy"},
		{"phaseret volume", "vol/volume.npy"},
	} {
		slice, err := middleSlice(filepath.Join(dir, panel.file))
		if err != nil {
			return err
		}
		images = append(images, figure.Image{Title: panel.title, Frame: slice, Label: "δ (ppm)", ScaleBar: true, PixelSize: voxelSize})
	}
	picture := figure.Figure{DPI: dpi, Rows: [][]figure.Panel{figure.SharedScale(images...)}}
	return atomicfile.Write(filepath.Join(dir, "volume.png"), picture.WritePNG)
}

// middleSlice returns δ in parts per million.
func middleSlice(path string) (data.Frame, error) {
	volume, err := data.Open(path)
	if err != nil {
		return data.Frame{}, err
	}
	defer func() { _ = volume.Close() }()
	slice, err := volume.Frame(volume.Len() / 2)
	for i := range slice.Pix {
		slice.Pix[i] *= 1e6
	}
	return slice, err
}
