"""Is the succession in some boreholes ordered, and is it cyclic?"""

import geomarkov as gm

holes = gm.load_example("valley").boreholes  # or gm.read_boreholes("site.csv")
chain = gm.Chain.fit(holes)

print(gm.embedded_test(holes.contacts))
print(f"The entropy is {chain.entropy / chain.max_entropy:.0%} of its maximum.")
print(f"The cycles have a wavelength of {chain.wavelength:.0f} m." if chain.wavelength else "There are no cycles.")
for name, chances in zip(chain.facies, chain.embedded, strict=True):
    print(f"On {name} there is most often {chain.facies[chances.argmax()]} ({chances.max():.0%}).")
