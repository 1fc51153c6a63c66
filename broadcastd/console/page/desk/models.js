// The model texts, and the places that a text names. The text is the only record of what was
// picked, so the buttons can never show other districts than those that will be said.

export const ORDERS = { 3: "高齢者等避難", 4: "避難指示", 5: "緊急安全確保" };
const PLACES_BLANK = "（地区名）";
const SHELTER_BLANK = "（避難所名）";

export const MODELS = {
  level3: {
    level: 3,
    text: `${PLACES_BLANK}に、高齢者等避難を発令しました。
高齢者など、避難に時間のかかる皆さんは、危険な場所から避難してください。
そのほかの皆さんも、避難の準備をしてください。`,
  },
  level4: {
    level: 4,
    text: `${PLACES_BLANK}に、避難指示を発令しました。
危険な場所から、全員避難してください。
避難場所への移動が危険なときは、近くの頑丈な建物や、自宅の安全な場所に移ってください。`,
  },
  level5: {
    level: 5,
    text: `${PLACES_BLANK}に、緊急安全確保を発令しました。
命を守るため、ただちに身の安全を確保してください。
屋外が危険なときは、建物の2階以上や、崖から離れた場所に移ってください。`,
  },
  lifting: { text: "" }, // it is made from the order
  shelter: {
    text: `${PLACES_BLANK}の皆さんに、避難所についてお伝えします。
${SHELTER_BLANK}に、避難所を開設しました。
飲み物や食べ物、常備薬を、お持ちください。`,
  },
  free: { text: "" },
};

const PLACES = /^[^。\n]+?(?=に、|の皆さん)/;
const SHELTER = /^[^。\n]*(?=に、避難所を開設)/m;

/** The places with which the text begins, or null if it does not begin as a model text does. */
export function placesIn(text) {
  const written = text.match(PLACES)?.[0];
  return written?.split("、").filter((name) => name && name !== PLACES_BLANK) ?? null;
}

export const withPlaces = (text, places) => text.replace(PLACES, () => places.join("、") || PLACES_BLANK);
export const shelterIn = (text) => text.match(SHELTER)?.[0].replace(SHELTER_BLANK, "") ?? null;
export const withShelter = (text, name) => text.replace(SHELTER, () => name.replaceAll("。", "") || SHELTER_BLANK);
export const blankIn = (text) => [PLACES_BLANK, SHELTER_BLANK].find((blank) => text.includes(blank));

/** Whether the text is a model's, with nothing changed but its blanks. */
export function isUnedited(text) {
  const bare = withShelter(withPlaces(text, []), "");
  return Object.values(MODELS).some((model) => model.text === bare);
}

export function liftingOf(order) {
  // A sentence that was typed freely may have its reason before the places, so those are not taken.
  const isModel = order.text.replace(PLACES, "").startsWith(`に、${ORDERS[order.level]}を発令`);
  const places = isModel ? placesIn(order.text) : [];
  return `${places.length ? `${places.join("、")}に` : ""}発令していた${ORDERS[order.level]}を、解除しました。`;
}
