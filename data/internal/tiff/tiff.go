// Package tiff reads grey TIFF and BigTIFF, and writes float32. It exists because
// golang.org/x/image/tiff refuses float, signed and multi-page files.
package tiff

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"

	"github.com/phaseret/phaseret/data/internal/raster"
)

// Magics are the ways in which a TIFF or BigTIFF file starts.
var Magics = []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}

// Open checks every page of a file that starts with one of Magics.
func Open(file raster.File) (raster.Source, error) {
	c, offset, err := openContainer(file)
	if err != nil {
		return nil, err
	}
	pages := &pageStack{container: c}
	if err := pages.findPages(offset); err != nil {
		return nil, err
	}
	description, err := pages.description()
	var images frames = pages
	if len(pages.directories) == 1 {
		if planes := pages.declaredPlanes(description); planes > 1 {
			images, err = newPlaneStack(file, pages.first, planes)
		}
		if err != nil {
			return nil, err
		}
	}
	return newStack(images, pages.first.form, description), nil
}

// pageStack has a directory for each frame. It keeps only their offsets, so
// that a long stack takes little memory.
type pageStack struct {
	container
	first       page
	directories []uint64
}

func (s *pageStack) findPages(offset uint64) error {
	const thumbnailOrMask = 0b101
	for seen := map[uint64]bool{}; offset != 0; {
		if seen[offset] {
			return raster.Malformedf("the TIFF pages form a loop")
		}
		seen[offset] = true
		d, err := s.directory(offset)
		if err != nil {
			return err
		}
		if d.value(tagSubfileType, 0)&thumbnailOrMask == 0 {
			p, err := s.matchingPage(d)
			if err != nil {
				return err
			}
			if len(s.directories) == 0 {
				s.first = p
			}
			s.directories = append(s.directories, offset)
		}
		offset = d.next
	}
	if len(s.directories) == 0 {
		return raster.Malformedf("the TIFF file holds no image")
	}
	return nil
}

// matchingPage parses a page, which must have the size and type of the first.
func (s *pageStack) matchingPage(d *directory) (page, error) {
	p, err := parsePage(d)
	if err == nil && len(s.directories) > 0 {
		err = raster.CheckAlike("TIFF pages", s.first.shape(), p.shape(), s.first.encoding.Type, p.encoding.Type)
	}
	return p, err
}

var imageJPlanes = regexp.MustCompile(`(?s)^ImageJ=.*\nimages=(\d+)`)

// description returns that of the first page.
func (s *pageStack) description() ([]byte, error) {
	const maxDescriptionBytes = 1 << 20
	d, err := s.directory(s.directories[0])
	if err != nil {
		return nil, err
	}
	text, _, _ := bytes.Cut(d.bytes(tagDescription, maxDescriptionBytes), []byte{0})
	return text, d.err
}

// declaredPlanes returns how many frames a description claims. ImageJ and
// tifffile write large stacks with one directory for all of them.
func (s *pageStack) declaredPlanes(description []byte) uint64 {
	if match := imageJPlanes.FindSubmatch(description); match != nil {
		planes, _ := strconv.ParseUint(string(match[1]), 10, 64) // saturates on overflow
		return planes
	}
	var tifffile struct {
		Shape     []uint64
		Truncated bool
	}
	if json.Unmarshal(description, &tifffile) == nil && tifffile.Truncated {
		return raster.Product(tifffile.Shape...) / (s.first.rows * s.first.cols * s.first.channels)
	}
	return 1
}

func (s *pageStack) Shape() raster.Shape {
	return raster.Shape{Frames: len(s.directories), Rows: int(s.first.rows), Cols: int(s.first.cols)}
}

func (s *pageStack) ReadChannel(dst []float32, index int, channel raster.Channel) error {
	d, err := s.directory(s.directories[index])
	if err != nil {
		return err
	}
	p, err := s.matchingPage(d)
	if err != nil {
		return err
	}
	return p.read(dst, s.File, channel)
}

// planeStack has one directory, and its frames lie one after another.
type planeStack struct {
	file   raster.File
	first  page
	planes int
}

func newPlaneStack(file raster.File, first page, planes uint64) (frames, error) {
	what := fmt.Sprintf("a stack of %d images", planes)
	if err := file.Holds(what, first.offsets[0], raster.Product(planes, first.size())); err != nil {
		return nil, err
	}
	if !first.contiguous() {
		return nil, raster.Malformedf("%s has one TIFF page, whose pixels are scattered or compressed", what)
	}
	return &planeStack{file: file, first: first, planes: int(planes)}, nil
}

func (s *planeStack) Shape() raster.Shape {
	return raster.Shape{Frames: s.planes, Rows: int(s.first.rows), Cols: int(s.first.cols)}
}

func (s *planeStack) ReadChannel(dst []float32, index int, channel raster.Channel) error {
	shift := uint64(index) * s.first.size()
	rest := s.file.Size - shift
	return s.first.read(dst, raster.File{ReaderAt: s.file.Section(shift, rest), Size: rest}, channel)
}
