// On a phone, the theme leaves the list of contents open, over the section that was just chosen.
document.addEventListener("click", (event) => {
  event.target.closest("dialog .page-toc a")?.closest("dialog").close();
});
