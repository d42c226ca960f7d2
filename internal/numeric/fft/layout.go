package fft

import "github.com/phaseret/phaseret/internal/numeric/kernel"

// Gather copies rows 16·band to 16·band+15 of a row-major image into a real
// strip, which holds the 16 values of each column in turn.
func Gather(strip, image []float32, cols, band int) {
	kernel.Transpose(realTiles(strip), bandTiles(image, cols, band), cols/Lanes)
}

// ScatterAdd is the adjoint of Gather: it adds a real strip to the image.
func ScatterAdd(image, strip []float32, cols, band int) {
	kernel.TransposeAdd(bandTiles(image, cols, band), realTiles(strip), cols/Lanes)
}

// GatherPart is Gather into the real (0) or imaginary (1) part of a complex strip.
func GatherPart(strip []float32, part int, image []float32, cols, band int) {
	kernel.Transpose(partTiles(strip, part), bandTiles(image, cols, band), cols/Lanes)
}

// ScatterAddPart is the adjoint of GatherPart.
func ScatterAddPart(image, strip []float32, part, cols, band int) {
	kernel.TransposeAdd(bandTiles(image, cols, band), partTiles(strip, part), cols/Lanes)
}

func bandTiles(image []float32, cols, band int) kernel.Tiles {
	return kernel.Tiles{Data: image[band*Lanes*cols:], Stride: cols, Step: Lanes}
}

func realTiles(strip []float32) kernel.Tiles {
	return kernel.Tiles{Data: strip, Stride: Lanes, Step: Lanes * Lanes}
}

// partTiles views the real (0) or imaginary (1) part of a complex strip.
func partTiles(strip []float32, part int) kernel.Tiles {
	return kernel.Tiles{Data: strip[part*Lanes:], Stride: Element, Step: Lanes * Element}
}

// columns holds complex column strips between the two passes of a 2-D transform.
type columns struct {
	data         []float32
	count, pitch int
}

func newColumns(rows, count int) columns {
	// The odd pitch keeps the strips from falling into the same cache sets.
	pitch := (rows + Lanes + 1) * Element
	return columns{data: kernel.Alloc(count * pitch), count: count, pitch: pitch}
}

func (c columns) strip(index int) []float32 { return c.data[index*c.pitch : (index+1)*c.pitch] }

func (c columns) tiles(band, part int) kernel.Tiles {
	return kernel.Tiles{Data: c.data[band*Lanes*Element+part*Lanes:], Stride: Element, Step: c.pitch}
}

// put stores the start of a row strip as one band of every column strip.
func (c columns) put(band int, strip []float32) {
	for part := range 2 {
		kernel.Transpose(c.tiles(band, part), partTiles(strip, part), c.count)
	}
}

// get undoes put.
func (c columns) get(band int, strip []float32) {
	for part := range 2 {
		kernel.Transpose(partTiles(strip, part), c.tiles(band, part), c.count)
	}
}

func scratchStrips(threads, length int) [][]float32 {
	strips := make([][]float32, threads)
	for worker := range strips {
		strips[worker] = kernel.Alloc(length * Element)
	}
	return strips
}
