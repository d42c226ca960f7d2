package figure

import (
	"bytes"
	"image"
	"image/png"
	"math/rand/v2"
	"testing"
)

// The standard decoder checks the joined blocks and their checksum.
func TestBandsOfAPNGJoinAtAnySize(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, size := range []image.Point{{1, 1}, {2, 64}, {3, 65}, {8, 128}, {701, 200}} {
		want := image.NewRGBA(image.Rectangle{Max: size})
		for i := range want.Pix {
			if want.Pix[i] = byte(rng.Uint32()); i%4 == 3 {
				want.Pix[i] = 0xff
			}
		}
		decoded, err := png.Decode(bytes.NewReader(encodePage(want, defaultDPI)))
		if got, ok := decoded.(*image.RGBA); err != nil || !ok || !bytes.Equal(got.Pix, want.Pix) {
			t.Errorf("%v: the picture does not come back (error %v)", size, err)
		}
	}
}
