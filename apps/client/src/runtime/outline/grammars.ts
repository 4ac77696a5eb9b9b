import { extname } from 'node:path';

/** What makes an entry in a language's outline, as names of tree-sitter node types. */
export interface Grammar {
  extensions: string[];
  /** Entries wherever they stand. */
  definitions: string[];
  /** Entries only outside functions: imports, constants and fields, but no local variables. */
  members: string[];
  /** The nodes that hold a function's statements. */
  bodies: string[];
}

const words = (text: string) => text.split(/\s+/);

const script = (extensions: string): Grammar => ({
  extensions: words(extensions),
  definitions: words(
    `function_declaration generator_function_declaration function_signature method_definition
     class_declaration abstract_class_declaration interface_declaration type_alias_declaration
     enum_declaration internal_module module`,
  ),
  members: words(
    `import_statement export_statement variable_declarator field_definition
     public_field_definition property_signature method_signature abstract_method_signature`,
  ),
  bodies: words('arrow_function function_expression formal_parameters statement_block'),
});

/** Each key names a `tree-sitter-KEY.wasm`, and build.js ships exactly these. */
export const GRAMMARS = {
  typescript: script('.ts .mts .cts'),
  tsx: script('.tsx'),
  javascript: script('.js .mjs .cjs .jsx'),
  python: {
    extensions: words('.py .pyi .pyw'),
    definitions: words('function_definition class_definition type_alias_statement'),
    members: words('import_statement import_from_statement assignment'),
    bodies: words('function_definition for_statement while_statement with_statement'),
  },
  go: {
    extensions: ['.go'],
    definitions: words('function_declaration method_declaration type_spec type_alias'),
    members: words('package_clause import_spec const_spec var_spec field_declaration method_elem'),
    bodies: ['block'],
  },
  rust: {
    extensions: ['.rs'],
    definitions: words(
      `function_item function_signature_item struct_item enum_item union_item trait_item impl_item
       mod_item type_item macro_definition`,
    ),
    members: words(
      'use_declaration const_item static_item field_declaration enum_variant associated_type',
    ),
    bodies: ['block'],
  },
  java: {
    extensions: ['.java'],
    definitions: words(
      `class_declaration interface_declaration enum_declaration record_declaration
       annotation_type_declaration method_declaration constructor_declaration`,
    ),
    members: words(
      'package_declaration import_declaration field_declaration constant_declaration enum_constant',
    ),
    bodies: words('block constructor_body'),
  },
  'c-sharp': {
    extensions: ['.cs'],
    definitions: words(
      `namespace_declaration file_scoped_namespace_declaration class_declaration struct_declaration
       interface_declaration enum_declaration record_declaration delegate_declaration
       method_declaration constructor_declaration destructor_declaration operator_declaration
       indexer_declaration local_function_statement`,
    ),
    members: words(
      `using_directive variable_declarator property_declaration event_declaration
       enum_member_declaration`,
    ),
    bodies: words('block arrow_expression_clause'),
  },
  // The C++ grammar reads C as well.
  cpp: {
    extensions: words('.c .h .cc .cpp .cxx .hh .hpp .hxx'),
    definitions: words(
      `function_definition namespace_definition class_specifier struct_specifier union_specifier
       enum_specifier type_definition alias_declaration concept_definition`,
    ),
    members: words(
      'preproc_include preproc_def preproc_function_def declaration field_declaration enumerator',
    ),
    bodies: ['compound_statement'],
  },
} satisfies Record<string, Grammar>;

export type GrammarName = keyof typeof GRAMMARS;

export const GRAMMAR_NAMES = Object.keys(GRAMMARS) as GrammarName[];

export function grammarFor(path: string): GrammarName | undefined {
  const extension = extname(path).toLowerCase();
  return GRAMMAR_NAMES.find((name) => GRAMMARS[name].extensions.includes(extension));
}
