// Command specimen writes the simulated raw scan that the tutorial works on:
// a resin pillar with mineral grains and pores, as a 16-bit camera records it.
//
//	go run ./docs/specimen DIR
//
// DIR must be new. It receives views/, flats/ and darks/, and in truth/ the
// phase of every view and δ in the slice of row 96. Every run gives the same files.
package main

import (
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/image/tiff"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	views       = 90
	stepDegrees = 2
	flats       = 20
	darks       = 10
	sliceRow    = rows / 2
)

// Each use of chance has a stream of its own, so the order of work does not matter.
const (
	pillarStream = iota
	cameraStream
	flatStream
	darkStream
	viewStream
)

func seeded(stream, index int) *rand.Rand {
	return rand.New(rand.NewPCG(uint64(stream), uint64(index)))
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 || os.Args[1] == "" || strings.HasPrefix(os.Args[1], "-") {
		log.Fatal("usage: go run ./docs/specimen DIR")
	}
	if err := write(filepath.Clean(os.Args[1])); err != nil {
		log.Fatal("specimen: ", err)
	}
	fmt.Printf("Wrote %d views from 0° to %d°, %d flats, %d darks and the truth to %s\n",
		views, (views-1)*stepDegrees, flats, darks, os.Args[1])
}

func write(dir string) error {
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists; name a new folder", dir)
	} else if err != nil {
		return err
	}
	for _, folder := range []string{"views", "flats", "darks", "truth/phase"} {
		if err := os.MkdirAll(filepath.Join(dir, folder), 0o777); err != nil {
			return err
		}
	}
	s := scan{dir: dir, pillar: newPillar(seeded(pillarStream, 0)), camera: newCamera(seeded(cameraStream, 0))}
	if err := s.writeReferences(); err != nil {
		return err
	}
	failures := make([]error, min(views, runtime.GOMAXPROCS(0)))
	var workers sync.WaitGroup
	for first := range failures {
		workers.Go(func() { failures[first] = s.writeViews(first, len(failures)) })
	}
	workers.Wait()
	return errors.Join(failures...)
}

type scan struct {
	dir    string
	pillar specimen
	camera camera
}

func (s scan) writeReferences() error {
	emptyBeam := newBeam().intensity(newProjection())
	for i := range flats {
		if err := s.writeFrame("flats", i, s.camera.expose(emptyBeam, seeded(flatStream, i))); err != nil {
			return err
		}
	}
	for i := range darks {
		if err := s.writeFrame("darks", i, s.camera.expose(data.NewFrame(rows, cols), seeded(darkStream, i))); err != nil {
			return err
		}
	}
	return s.writeTruth("slice.npy", s.pillar.slice(sliceRow))
}

func (s scan) writeViews(first, stride int) error {
	beam, shadow := newBeam(), newProjection()
	for i := first; i < views; i += stride {
		s.pillar.project(shadow, float64(i*stepDegrees)*math.Pi/180)
		if err := s.writeFrame("views", i, s.camera.expose(beam.intensity(shadow), seeded(viewStream, i))); err != nil {
			return err
		}
		if err := s.writeTruth(fmt.Sprintf("phase/%03d.npy", i), shadow.seenPhase()); err != nil {
			return err
		}
	}
	return nil
}

func (s scan) writeFrame(folder string, index int, frame image.Image) error {
	path := filepath.Join(s.dir, folder, fmt.Sprintf("%03d.tif", index))
	return atomicfile.Write(path, func(w io.Writer) error { return tiff.Encode(w, frame, nil) })
}

func (s scan) writeTruth(name string, frame data.Frame) error {
	return atomicfile.Write(filepath.Join(s.dir, "truth", name), func(w io.Writer) error { return data.WriteNPY(w, frame) })
}
