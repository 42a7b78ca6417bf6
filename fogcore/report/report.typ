// The PDF report: the letter, and then what it rests on.
#import "style.typ": *
#import "letter.typ": letter, on-letter
#let stamp-of(slot) = stamp(data.findings.any(finding => finding.slot == slot and finding.stamped))

#show: paged
#letter
#pagebreak(weak: true)

#if data.notes != "" [
  = Clinician's comment
  #data.notes
]
#if data.more_cautions != () [
  = Further cautions
  #data.more_cautions.map(caution).join()
]

#if data.trials.len() > 0 [
  = Each trial #stamp-of("gait")
  #table(
    columns: (1.5fr, 1.2fr, 1fr, auto, auto, auto, 1.5fr),
    align: (left, left, left, right, right, right, left),
    stroke: (x, y) => (bottom: 0.5pt + rule),
    inset: (x: 3pt, y: 4pt),
    table.header(..("Trial", "Task", "Medication", "Task time", "Frozen", "Episodes", "Figure from").map(small)),
    ..data.trials.map(trial => (
      breakable(trial.name), trial.task, trial.medication, trial.task_time, strong(trial.percent), trial.episodes, breakable(trial.basis),
    )).flatten(),
  )
]

#context {
  let left(name) = name not in on-letter.get()
  if "timeline" in data.figures and left("timeline") [
    = #data.timeline #stamp-of("gait")
    #timeline()
  ]
  if left("episodes") { for own in data.episodes [
    == #own.title
    #episodes(own)
  ] }
  if "maps" in data.figures and left("maps") [
    = Scalp maps #stamp-of("eeg")
    #maps()
  ]
}

#if data.reasons.len() > 0 [= Main reasons]
#for reason in data.reasons {
  block(breakable: false, above: 1.3em)[
    == #reason.title #stamp(reason.stamped)
    #reason.sentences
    #grid(
      columns: (1fr, 3.5em, 22%), column-gutter: 0.8em, row-gutter: 0.55em, align: (left, right, left),
      ..reason.bars.map(bar => (
        bar.label,
        bar.value,
        rect(width: calc.abs(bar.share) * 100%, height: 0.75em, fill: rgb(if bar.share > 0 { data.raises } else { data.lowers })),
      )).flatten(),
    )
    #small(reason.legend)
  ]
}

= Figures and data quality
#for finding in data.findings [
  == #finding.topic #stamp(finding.stamped)
  #finding.answer. #finding.uncertainty
  #grid(columns: (38%, 1fr), column-gutter: 1em, row-gutter: 0.55em, ..finding.facts.flatten())
  #small(list(..finding.notes))
]

#if data.models.len() > 0 [= Models]
#for model in data.models [
  == #model.name
  #model.summary
  #small(list(..model.limits))
  #text(size: 6.5pt, fill: grey, grid(columns: (1fr, 1fr), gutter: 0.5em, ..model.scores))
]

= Files and versions
#for file in data.files { par(small[#box(file.name): SHA-256 #file.sha256]) }
#small(data.versions)
