// What every page of the PDF shares. Its words arrive as JSON strings, which Typst prints and never evaluates.
#let data = json(bytes(sys.inputs.content))
#let (ink, blue, grey, rule, purple) = ("#1b2733", "#0b6aa2", "#4d5b69", "#b4bfca", "#7a3fb0").map(rgb)
#let small(body) = text(size: 0.85em, fill: grey, body)
#let stamp(on) = if on {
  box(stroke: 1pt + purple, radius: 2pt, inset: (x: 3pt), outset: (y: 2.5pt), text(size: 7.5pt, weight: "bold", fill: purple)[DEMONSTRATION])
}
#let caution(words) = block(fill: rgb("#fff4d6"), stroke: (left: 2pt + ink), inset: (x: 5pt, y: 3pt), width: 100%, spacing: 0.5em)[*Caution:* #words]
#let picture(name, alt, width: 100%) = image(bytes(data.figures.at(name)), format: "svg", width: width, alt: alt)
// A long file name has no spaces to break at.
#let breakable(name) = name.replace(regex("[_/]"), found => found.text + sym.zws)

// What stands on the letter if there is room, and else after it.
#let timeline() = [
  #picture("timeline", "Acceleration with gait states, and the probability of freezing, over time")
  #small(data.timeline_note)
]
#let episodes(own) = grid(columns: (1fr,) * if own.wide { 2 } else { 4 }, row-gutter: 0.6em, ..own.listed)
#let maps() = [
  #picture("maps", "Scalp maps of power in each band")
  #small[Band power against the average reference, seen from above with the nose up. Each band has its own scale.]
]

#let paged(body) = {
  set document(title: "Freezing of gait: " + data.patient)
  set text(font: ("DejaVu Sans", "Noto Sans CJK JP"), size: 8.5pt, fill: ink, lang: "en", ligatures: false)
  set par(spacing: 0.85em, leading: 0.55em)
  set page(
    paper: data.paper,
    margin: (x: 17mm, top: 17mm, bottom: 17mm),
    header: context if here().page() > 1 { small[#box(data.patient) · #data.visit #h(1fr) #stamp(data.simulated != "")] },
    footer: context small[#data.disclaimer #h(1fr) Page #counter(page).display("1 of 1", both: true)],
  )
  show heading.where(level: 1): it => block(above: 1.7em, below: 0.8em, sticky: true, text(size: 12pt, fill: blue, it.body))
  show heading.where(level: 2): it => block(above: 1.3em, below: 0.7em, sticky: true, text(size: 9pt, it.body))
  body
}
