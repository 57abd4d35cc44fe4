// Numbers and words as the page writes them.

export const LOCALE = "en-GB";

const precise = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 4 });
const ordinary = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 2 });
const moment = new Intl.DateTimeFormat(LOCALE, {
  day: "numeric",
  month: "short",
  hour: "2-digit",
  minute: "2-digit",
});

export function number(value) {
  return (Math.abs(value) < 1 ? precise : ordinary).format(value);
}

export function rounded(value, places = 1) {
  return number(Number(value.toFixed(places)));
}

export function percent(share) {
  return `${rounded(share * 100, share < 0.1 ? 1 : 0)}%`;
}

export function count(amount, noun) {
  return `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** When something happened in the service, in the reader's own time zone. */
export function timestamp(iso) {
  return moment.format(new Date(iso));
}

/** Joins the facts that are present into one line. */
export function facts(...parts) {
  return parts.filter(Boolean).join(" · ");
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
