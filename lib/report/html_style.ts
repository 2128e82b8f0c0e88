/** The style sheet of the HTML report. */

export const STYLE = `
html { color: #222; background: white; font: 16px/1.45 system-ui, Helvetica, Arial, sans-serif; }
body { max-width: 46rem; margin: 0 auto; padding: 1rem 0.75rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { font-size: 1.2rem; margin-top: 2rem; border-bottom: 1px solid #ccc; }
h3, figcaption { font-size: 1rem; font-weight: bold; margin: 1.2rem 0 0.3rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.15rem 1rem; }
dt { grid-column: 1; color: #555; }
dd { grid-column: 2; margin: 0; }
ul { padding-left: 1.2rem; }
.warning { border: 2px solid #d55e00; padding: 0.5rem 0.75rem; font-weight: bold; }
.small { color: #555; font-size: 0.875rem; }
.scroll { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; border-block: 2px solid; font-variant-numeric: tabular-nums; }
thead, tbody + tbody { border-block: 1px solid; }
th, td { padding: 0.2rem 0.6rem; text-align: center; vertical-align: top; font-weight: normal; }
th, td { min-width: 4.5rem; overflow-wrap: break-word; }
tr > :first-child { text-align: left; min-width: 7rem; max-width: 14rem; }
td span { display: block; white-space: nowrap; }
figure { margin: 0; }
svg { display: block; width: 100%; max-width: 40rem; height: auto; }
.members { columns: 11rem; list-style: none; margin: 0; padding: 0; font-size: 0.9rem; }
.members li { padding-left: 1rem; text-indent: -1rem; break-inside: avoid; }
mark { background: #fdebc8; color: inherit; }
@media (max-width: 30rem) {
  html { font-size: 15px; }
  table { font-size: 0.8rem; }
  th, td { min-width: 3.2rem; padding-inline: 0.25rem; }
  .members { columns: 9rem; }
}
@page { margin: 18mm; }
@media print {
  html { font-size: 10pt; }
  body { max-width: none; padding: 0; }
  h2, h3 { break-after: avoid; }
  figure, table { break-inside: avoid; }
  svg { max-height: 220mm; }
  .scroll { overflow: visible; }
}
`;
