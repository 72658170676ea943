import { type Markup, markup } from "../../core/text/markup.js";

export const XML_TYPE = "text/xml; charset=utf-8";
export const XML_DECLARATION: Markup = markup`<?xml version="1.0" encoding="UTF-8"?>`;
/** OGC scales assume a pixel of this size. */
export const STANDARD_PIXEL_METRES = 0.00028;
