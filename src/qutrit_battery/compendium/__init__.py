"""What a chapter imports to present itself."""

EXPORT_VARIABLE = "QUTRIT_BATTERY_EXPORT"  # tells a chapter where to save its figures
PDF_VARIABLE = "QUTRIT_BATTERY_PDFS"  # if set, it leaves their PDFs for the command to draw
SCRAP = "application/scrapbook.scrap.json+json"  # the media type of a chapter's results
PAGE_ONLY = "qutrit_battery_page_only"  # in an output's metadata: a result's notebook drops it
FIGURE = "qutrit_battery_figure"  # in the metadata of a saved picture: its `name` and `is_map`
CHANGED = "**This run changes the defaults:**"
FORMAT_VARIABLE = "QUTRIT_BATTERY_FIGURES"  # png, svg or pdf: the format in which it shows them
DATA_VARIABLE = "QUTRIT_BATTERY_DATA"  # in a build of web pages, where the files to save go
