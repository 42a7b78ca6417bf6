// The first page, which stands alone in the notes.
#import "style.typ": *

#let part(title, body) = block(above: 1.25em, width: 100%, {
  block(below: 0.6em, sticky: true, text(size: 1.1em, weight: "bold", fill: blue, title))
  body
})
// Solid against hatched, so that the two are told apart in grey.
#let seen = rgb("#8a3500")
#let called = tiling(size: (2.4pt, 2.4pt), {
  place(rect(width: 100%, height: 100%, fill: rgb("#f6cfae")))
  place(line(start: (0%, 100%), end: (100%, 0%), stroke: 0.6pt + seen))
})
#let strip(row, height: 1.15em) = box(width: 100%, height: height, {
  for (spans, fill, stroke) in ((row.counted, rgb("#e2e7ec"), none), (row.called, called, 0.3pt + seen), (row.seen, seen, 0.3pt + seen)) {
    for (start, length) in spans { place(dx: start * 100%, rect(width: length * 100%, height: height, fill: fill, stroke: stroke)) }
  }
})
#let key(fill, words) = [#box(rect(width: 1.4em, height: 0.75em, fill: fill)) #words #h(1em)]

#let trials(brief) = {
  let two(first, second) = if second == "" or brief { first } else [#first #linebreak() #small(second)]
  table(
    columns: (1.25fr, auto, 1.6fr, auto, auto),
    align: (left + horizon, left + horizon, left + horizon, right + horizon, left + horizon),
    stroke: (x, y) => (bottom: 0.4pt + rule),
    inset: (x, y) => (left: if x == 0 { 0pt } else { 4pt }, right: 4pt, y: if brief { 0.3em } else { 0.4em }),
    table.header(..("Task", "Medication", "From the task's start to its end", "Time frozen", "Figure from").map(small)),
    ..data.strips.map(row => (
      two(row.task, breakable(row.name)), two(row.state, row.dose), strip(row), two(strong(row.percent), row.amount),
      if brief and row.range.starts-with("range") [#row.basis, #row.range] else { two(row.basis, row.range) },
    )).flatten(),
  )
  block(above: 0.5em, small({
    if data.strips.any(row => row.seen != ()) { key(seen)[Freeze seen by a person] }
    if data.strips.any(row => row.called != ()) { key(called)[Called by the detector, not checked] }
    key(rgb("#e2e7ec"))[No freeze found]
  }))
}

#let body(brief, pictures, extras) = {
  text(size: 17pt, weight: "bold")[Freezing of gait: #box(data.patient)]
  parbreak()
  [#data.visit. #data.written.]
  if data.simulated != "" [#parbreak() #stamp(true) #data.simulated]
  block(stroke: 0.8pt + ink, radius: 2pt, inset: 0.8em, width: 100%, above: 1em, {
    let (first, ..others) = data.sentences
    text(size: 1.1em)[#stamp(data.stamped and data.simulated == "") #strong(first) #others.join(" ")]
    if data.disagreement != "" { par(data.disagreement) }
    for each in data.predictions { par[#stamp(each.stamped) #each.text] }
  })
  data.cautions.map(caution).join()
  if data.more_cautions != () { par(small[Further cautions, overleaf: #data.more_cautions.len().]) }
  if data.strips != () { part("Trials", trials(brief)) }
  if "timeline" in extras { part(data.timeline, timeline()) }
  if "episodes" in extras { for own in data.episodes { part(own.title, episodes(own)) } }
  let compared = (
    ("OFF against ON", "states", (data.states,).filter(line => line != "")),
    ("Since last time", "trend", data.since),
  ).filter(((_, _, lines)) => lines != ())
  if compared != () {
    block(above: 1.25em, grid(columns: compared.len() * (1fr,), column-gutter: 2em, ..compared.map(((title, name, lines)) => part(title, {
      let (words, drawn) = (text(size: 0.92em, lines.map(par).join()), pictures and name in data.figures)
      if not drawn { words } else if compared.len() == 2 { picture(name, title, width: 21em) + words } else {
        grid(columns: (24em, 1fr), column-gutter: 2em, align: horizon, picture(name, title), words)
      }
    }))))
    if data.chance != "" { par(small(data.chance)) }
  }
  if data.others != () {
    part("Also at this visit", for each in data.others {
      par(spacing: 0.65em)[#stamp(each.stamped) #each.topic: *#each.answer.* #if pictures { small(each.text) }]
    })
  }
  if "maps" in extras { maps() }
  if data.reviewed != "" { part("What was reviewed")[#data.reviewed #small(data.review_means)] }
  part("Clinician's comment", data.comment)
}

#let signature = grid(
  columns: (1.3fr, 1.3fr, 0.7fr), column-gutter: 1.5em, inset: (top: 3pt), stroke: (top: 0.6pt + ink),
  ..("Name", "Signature", "Date").map(small),
)
#let on-letter = state("on-letter", ())

// It keeps to one page: the extras go first, then the type shrinks, then second lines and pictures go.
#let letter = {
  layout(room => {
    let extras = ("timeline", "episodes", "maps").filter(name => if name == "episodes" { data.episodes != () } else { name in data.figures })
    let ways = (
      ..for n in range(extras.len(), 0, step: -1) { (9.5pt, 8.5pt).map(size => (size, false, true, extras.slice(0, n))) },
      ..(9.5pt, 9pt, 8.5pt, 8pt).map(size => (size, false, true, ())),
      ..(9pt, 8.5pt, 8pt, 7.5pt).map(size => (size, true, true, ())),
      ..(8pt, 7.5pt, 7pt).map(size => (size, true, false, ())),
    )
    let set-out((size, ..way)) = text(size: size, body(..way))
    let way = ways.find(way => measure(set-out(way), width: room.width).height <= room.height - if data.comment == "" { 80pt } else { 48pt })
    if way == none { way = ways.last() }
    on-letter.update(way.last())
    set-out(way)
  })
  // What is left is ruled for handwriting.
  block(height: 1fr, width: 100%, layout(room => {
    for n in range(1, int(room.height / 22pt)) { place(dy: n * 22pt, line(length: 100%, stroke: 0.3pt + rule)) }
  }))
  block(above: 22pt, breakable: false, signature)
}
