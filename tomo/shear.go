package tomo

import (
	"math"

	"github.com/phaseret/phaseret/internal/numeric/fft"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
)

// A shear shifts the rows or the columns of periodic images, each by its own distance. The opposite shifts are its adjoint.
type shear struct {
	height, width int
	ring, band    []float32
}

const (
	// taps is the number of points of the interpolating polynomial.
	taps = 6
	// leastShift, in pixels, changes a pixel by less than single precision would show in the counts.
	leastShift = 1e-4
)

func newShear(height, width int) *shear {
	return &shear{height, width, kernel.Alloc(max(height+taps, 2*width)), kernel.Alloc(fft.Lanes * height)}
}

// line sets dst, which may be src, to src moved towards its end.
func (s *shear) line(dst, src []float32, by float64) {
	if math.Abs(by) < leastShift {
		copy(dst, src)
		return
	}
	n, whole := len(src), math.Floor(-by)
	first := ((int(whole)-(taps/2-1))%n + n) % n
	ring := s.ring[:n+taps]
	for at := copy(ring, src[first:]); at < len(ring); {
		at += copy(ring[at:], src)
	}
	t := float32(-by - whole)
	a, b, d, e, f := t+2, t+1, t-1, t-2, t-3
	left, middle, right := a*b, t*d, e*f
	kernel.Taps(dst[:n], ring, ring[1:], ring[2:], ring[3:], ring[4:], ring[5:],
		-b*middle*right/120, a*middle*right/24, -left*d*right/12, left*t*right/12, -left*middle*f/24, left*middle*e/120)
}

// columns moves each column of an image down, in place.
func (s *shear) columns(image []float32, by func(column int) float64) {
	band := kernel.Tiles{Data: s.band, Stride: s.height, Step: fft.Lanes}
	for first := 0; first < s.width; first += fft.Lanes {
		strip := kernel.Tiles{Data: image[first:], Stride: s.width, Step: fft.Lanes * s.width}
		kernel.Transpose(band, strip, s.height/fft.Lanes)
		for i := range fft.Lanes {
			line := s.band[i*s.height:][:s.height]
			s.line(line, line, by(first+i))
		}
		kernel.Transpose(strip, band, s.height/fft.Lanes)
	}
}

// move sets dst, which may be src, to images that are shifted as a whole.
func (s *shear) move(dst, src []float32, by Shift) {
	for at := 0; at < len(src); at += s.width {
		s.line(dst[at:][:s.width], src[at:][:s.width], by.Across)
	}
	for at := 0; at < len(src) && math.Abs(by.Down) >= leastShift; at += s.height * s.width {
		s.columns(dst[at:], func(int) float64 { return by.Down })
	}
}

// slopes visits the rows of an image with their central differences across and down.
func (s *shear) slopes(image []float32, visit func(row int, across, down []float32)) {
	n := s.width
	across, down := s.ring[:n], s.ring[len(s.ring)-n:]
	for row := range s.height {
		line := image[row*n:][:n]
		kernel.Combine(across[1:n-1], line[2:], line, 0.5, -0.5)
		across[0], across[n-1] = (line[1]-line[n-1])/2, (line[0]-line[n-2])/2
		kernel.Combine(down, image[(row+1)%s.height*n:], image[(row+s.height-1)%s.height*n:], 0.5, -0.5)
		visit(row, across, down)
	}
}
