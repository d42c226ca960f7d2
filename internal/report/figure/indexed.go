package figure

import (
	"bytes"
	"compress/zlib"
	"image/color"
	"math"
	"slices"
)

// Noise does not compress: four noisy panels of 2048² take 15 MB at 256 colours.
// So where a page's rasters could pass rasterBudget, the noisy ones keep every
// pixel but get fewer colours, whose steps stay well below the noise.
const (
	rasterBudget = 9e6 // bytes
	leastBits    = 4.2 // a pixel; 18 colours if it is pure, uniform noise
	gapIndex     = levels - 1
)

// bitsPerPixel is what each of the page's rasters may take in a vector file.
func (p *Page) bitsPerPixel() float64 {
	pixels := 1
	for _, s := range p.panels {
		for _, m := range s.marks {
			if r, ok := m.(raster); ok {
				pixels += len(r.frame.Pix)
			}
		}
	}
	return max(8*rasterBudget/float64(pixels), leastBits)
}

// indexed is a raster at its own resolution, in the form that PNG and PDF share.
type indexed struct {
	rows, cols int
	palette    []byte // red, green and blue of each index
	packed     []byte // rows of indices, each after its PNG filter's number, deflated
}

func (r raster) indexed(mostBits float64) indexed {
	for step := 1; ; step += 1 + step/4 {
		indices, palette := r.quantised(step)
		lines, bits := filtered(indices, r.frame.Cols)
		if bits > mostBits {
			continue
		}
		level := zlib.DefaultCompression
		if bits > 3 { // chance repeats in noise cost more than they save
			level = zlib.HuffmanOnly
		}
		return indexed{r.frame.Rows, r.frame.Cols, palette, deflate(lines, level)}
	}
}

// quantised gives one index to every step levels of the colour map.
func (r raster) quantised(step int) (indices, palette []byte) {
	table, count := r.colours.table(), (levels+step-1)/step
	if count > gapIndex && slices.ContainsFunc(r.frame.Pix, func(v float32) bool { return !measured(v) }) {
		count = gapIndex
	}
	colours := slices.Repeat([]color.RGBA{r.colours.unmeasured()}, levels)
	for i := range count {
		colours[i] = table[(2*i+1)*levels/(2*count)]
	}
	for _, c := range colours {
		palette = append(palette, c.R, c.G, c.B)
	}
	gain, top := float64(count)/(r.limits.Max-r.limits.Min), float64(count-1)
	indices = make([]byte, len(r.frame.Pix))
	for i, v := range r.frame.Pix {
		indices[i] = gapIndex
		if measured(v) {
			indices[i] = byte(min(max((float64(v)-r.limits.Min)*gain, 0), top))
		}
	}
	return indices, palette
}

// filtered returns the rows as they are or as differences, whichever has less
// entropy, and that entropy in bits a pixel.
func filtered(indices []byte, cols int) (lines []byte, bits float64) {
	const none, difference = 0, 1
	size := len(indices) + len(indices)/cols
	plain, differences := make([]byte, 0, size), make([]byte, 0, size)
	for row := range slices.Chunk(indices, cols) {
		plain, differences = append(append(plain, none), row...), append(differences, difference)
		var before byte
		for _, index := range row {
			differences, before = append(differences, index-before), index
		}
	}
	a, b := entropy(plain), entropy(differences)
	if a <= b {
		return plain, a
	}
	return differences, b
}

func entropy(symbols []byte) (bits float64) {
	var counts [256]int
	for _, s := range symbols {
		counts[s]++
	}
	for _, n := range counts {
		if p := float64(n) / float64(len(symbols)); n > 0 {
			bits -= p * math.Log2(p)
		}
	}
	return bits
}

func deflate(content []byte, level int) []byte {
	var packed bytes.Buffer
	z, _ := zlib.NewWriterLevel(&packed, level) // the levels are zlib's own constants
	_, _ = z.Write(content)                     // a buffer takes every write
	_ = z.Close()
	return packed.Bytes()
}
