package figure

import "image/color"

// ColourMap turns the values of an image into colours.
type ColourMap int

// The colour maps.
const (
	Grey ColourMap = iota
	Viridis
	// Diverging runs from blue through white to red. Its automatic limits are
	// symmetric about zero.
	Diverging
	Magma
)

// colourMaps holds evenly spaced colours of each map, and for unmeasured pixels
// one that the map lacks. Viridis and magma are by Smith and van der Walt (CC0).
var colourMaps = [...]struct {
	stops      []uint32
	unmeasured uint32
}{
	Grey: {[]uint32{0x000000, 0xffffff}, 0xf0a800},
	Viridis: {[]uint32{
		0x440154, 0x48186a, 0x472d7b, 0x424086, 0x3b528b, 0x33638d, 0x2c728e, 0x26828e, 0x21918c,
		0x1fa088, 0x28ae80, 0x3fbc73, 0x5ec962, 0x84d44b, 0xaddc30, 0xd8e219, 0xfde725,
	}, 0xffffff},
	Diverging: {[]uint32{0x123f7a, 0x5f9bcb, 0xf8f8f8, 0xdd7d62, 0x7d0f22}, 0xf0a800},
	Magma: {[]uint32{
		0x000004, 0x030312, 0x0a0822, 0x130d34, 0x1d1147, 0x29115a, 0x36106b, 0x440f76, 0x51127c, 0x5d177f, 0x6a1c81,
		0x762181, 0x832681, 0x902a81, 0x9c2e7f, 0xaa337d, 0xb73779, 0xc43c75, 0xd0416f, 0xdc4869, 0xe75263, 0xef5d5e,
		0xf56b5c, 0xf9795d, 0xfc8961, 0xfd9869, 0xfea772, 0xfeb67c, 0xfec488, 0xfed395, 0xfde2a3, 0xfcf0b2, 0xfcfdbf,
	}, 0x35c4d8},
}

// curveColours are Okabe and Ito's, which colour-blind readers can tell apart.
var curveColours = [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000}

const (
	guideColour   = 0x555555
	familyColour  = 0x999999
	warningColour = 0xd55e00
	levels        = 256
)

func (m ColourMap) table() (table [levels]color.RGBA) {
	stops := colourMaps[m].stops
	for i := range table {
		at := float64(i*(len(stops)-1)) / (levels - 1)
		below := min(int(at), len(stops)-2)
		table[i] = blend(rgb(stops[below]), rgb(stops[below+1]), at-float64(below))
	}
	return table
}

func (m ColourMap) unmeasured() color.RGBA { return rgb(colourMaps[m].unmeasured) }

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16 & 0xff), G: uint8(hex >> 8 & 0xff), B: uint8(hex & 0xff), A: 0xff}
}

func blend(a, b color.RGBA, shareOfB float64) color.RGBA {
	mix := func(x, y uint8) uint8 { return uint8(float64(x) + shareOfB*(float64(y)-float64(x)) + 0.5) }
	return color.RGBA{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: 0xff}
}
