// Draws the blocks of blocks.py. Every text is a string from JSON, and so is never read as markup.
#let data = json(bytes(sys.inputs.document))
#let margin = int(sys.inputs.margin) * 1mm
#let (ink, soft, rule, tint) = (rgb("1c2733"), rgb("55616e"), rgb("d8dee4"), rgb("f3f6f9"))
#let (accent, warm) = (rgb("0072b2"), rgb("d55e00"))

#set document(title: data.title + ": " + data.kicker, author: data.author)
#set text(font: "Libertinus Serif", size: 10pt, fill: ink, lang: "en")
#set par(spacing: 0.9em)
#set page(paper: "a4", margin: (x: 18mm, top: margin, bottom: margin + 4mm), footer: context {
  set text(size: 8pt, fill: soft)
  let pages = counter(page)
  grid(
    columns: (1fr, auto),
    gutter: 1em,
    data.title + " · " + data.byline,
    [Page #pages.display() of #pages.final().first()],
  )
})
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.7em)
#show heading.where(level: 2): set text(size: 10.5pt)

#show " %": "\u{a0}%"

#let small(body) = text(size: 8pt, fill: soft, body)
#let badge(cell) = box(fill: rgb(cell.colour), radius: 2pt, inset: (x: 5pt), outset: (y: 2.5pt), strong(cell.text))

#let draw-text(it) = {
  let body = if it.lead == "" { it.text } else [#strong(it.lead) #it.text]
  let boxed = block.with(width: 100%, inset: 7pt, breakable: it.text.len() > 1000)
  if it.style == "alert" { boxed(fill: rgb("fdf1e7"), stroke: (left: 2.5pt + warm), body) }
  else if it.style == "gap" { boxed(stroke: (paint: warm, dash: "dashed"), body + v(1.6em)) }
  else if it.style == "small" { par(leading: 0.45em, small(body)) }
  else { par(body) }
}

#let draw-row(row, width) = {
  if row.style == "remark" { return (table.cell(colspan: width, text(fill: soft, row.cells.first().text)),) }
  row.cells.enumerate().map(((at, cell)) => {
    let body = if cell.colour != "" { badge(cell) } else { cell.text }
    if at == 0 and row.tag != "" { body = [#strong(row.tag) #h(0.4em) #body] }
    if cell.note != "" { body += text(size: 7pt, fill: soft, cell.note) }
    if row.style == "" { body } else { table.cell(fill: tint, strong(body)) }
  })
}

#let draw-table(it) = {
  set text(size: 8.5pt)
  set par(leading: 0.45em)
  let has-header = it.header.len() > 0
  // A short table stays on one page.
  block(breakable: it.rows.len() > 16 or it.name in ("inputs", "assumed"), table(
    columns: it.widths.map(width => width * 1fr),
    inset: (x: 4pt, y: 3.5pt),
    stroke: (_, y) => (bottom: if has-header and y == 0 { 0.9pt + ink } else { 0.4pt + rule }),
    align: (x, y) => (if x >= it.figures_from { right } else { left })
      + (if has-header and y == 0 and not it.turns { bottom } else { top }),
    ..if has-header { (table.header(..it.header.map(strong)),) },
    ..it.rows.map(row => draw-row(row, it.widths.len())).flatten(),
  ))
}

#let draw-timeline(it) = {
  set text(size: 8.5pt)
  set par(leading: 0.5em, spacing: 0.6em)
  let cell = grid.cell.with(breakable: false, inset: (x: 7pt, y: 5pt))
  block(breakable: it.stops.len() > 5, grid(columns: (auto, 1fr, 1fr), ..it.stops.map(stop => (
    cell(stroke: (right: 2pt + accent), {
      text(size: 11pt, strong(stop.when))
      if stop.grade != none { h(0.7em) + badge(stop.grade) }
      place(top + right, dx: 11pt, circle(radius: 4pt, fill: accent))
    }),
    cell(stroke: (bottom: 0.4pt + rule), list(..stop.work)),
    cell(stroke: (bottom: 0.4pt + rule), stop.facts.map(((label, amount)) => [#text(fill: soft, label) #h(1fr) #amount]).join(linebreak())),
  )).flatten()))
}

#let draw-chart(it) = {
  set text(size: 8pt)
  let (width, height) = (150mm, 72mm)
  let at(x, y, body) = place(dx: x * width, dy: (1 - y) * height, body)
  let centred(body, anchor: center + horizon) = box(width: 0pt, height: 0pt, place(anchor, body))
  let wide(body, side) = box(width: 70mm, align(side, body))
  let draw-mark(mark) = {
    let is-tick = mark.style == "tick"
    let stroke = if is-tick { 0.4pt + rule } else { (paint: warm, thickness: 1pt, dash: "dashed") }
    let name = text(fill: if mark.style == "limit" { warm } else { soft }, mark.label)
    if mark.y == none {
      at(mark.x, 1, line(length: height, angle: 90deg, stroke: stroke))
      let side = if is-tick { center } else if mark.x < 0.5 { left } else { right }
      at(mark.x, if is-tick { -0.04 } else { 1.03 }, centred(wide(name, side), anchor: side + horizon))
    } else if mark.x == none {
      at(0, mark.y, line(length: width, stroke: stroke))
      let (x, y) = if is-tick { (-0.008, mark.y) } else { (0.005, mark.y + 0.03) }
      let side = if is-tick { right } else { left }
      at(x, y, centred(wide(name, side), anchor: side + horizon))
    } else if mark.style == "" {
      at(mark.x, mark.y, centred(circle(radius: 2pt, fill: accent.lighten(35%))))
    } else if mark.style == "today" {
      at(mark.x, mark.y, centred(square(size: 7pt, stroke: 1pt + ink)))
      let (side, step) = if mark.x < 0.5 { (left, 0.018) } else { (right, -0.018) }
      at(mark.x + step, mark.y, centred(wide(name, side), anchor: side + horizon))
    } else {
      let fill = if mark.style == "package" { warm } else { accent }
      let tag = text(fill: white, size: 7pt, strong(mark.label))
      let size = (width: 9pt + 3pt * mark.label.len(), height: 11pt)
      at(mark.x, mark.y, centred(box(..size, radius: 5.5pt, fill: fill, stroke: 0.5pt + white, align(center + horizon, tag))))
    }
  }
  block(breakable: false, {
    strong(it.up)
    pad(left: 20mm, bottom: 4mm, block(width: width, height: height, stroke: 0.5pt + soft, it.marks.map(draw-mark).join()))
    align(right, strong(it.across) + h(4mm))
  })
}

#text(size: 8.5pt, fill: soft, tracking: 0.06em, upper(data.kicker))
#block(above: 0.7em, below: 0.8em, text(size: 20pt, strong(data.title)))
#text(fill: soft, data.byline)

#let draw = (
  heading: it => heading(level: it.level, it.text),
  text: draw-text,
  table: draw-table,
  timeline: draw-timeline,
  chart: draw-chart,
)
#for (number, it) in data.blocks.enumerate() {
  // A sentence that leads to a chart or a table stays with it.
  let next = data.blocks.at(number + 1, default: (kind: ""))
  if it.kind == "text" and next.kind in ("chart", "table", "timeline") { block(sticky: true, draw-text(it)) } else { draw.at(it.kind)(it) }
}

// How much of the last page is used.
#context [#metadata(here().position().y / page.height) <end>]
