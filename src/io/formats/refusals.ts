// Files that are known but not read, and what to do with each.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the signatures of binary formats have such bytes

const UNPACK = 'which is not supported. Unpack it first; gzip and zip are read as they are.';
const SAVE_V7 = "In MATLAB or Octave, load it and write it again with save('file.mat', '-v7').";
const ROUNDED = 'whose values are rounded for display';
const PETSC_BINARY = 'Write it with a binary viewer, such as -ksp_view_mat binary:A.bin.';
export const NASTRAN_ADVICE = 'Write the matrices with OUTPUT4, or as DMIG with PARAM,EXTOUT,DMIGPCH.';
const ABAQUS = 'Write the assembled matrix with *MATRIX GENERATE and *MATRIX OUTPUT, FORMAT=MATRIX INPUT.';

/** Each is tested on the start of the file, with one character for each byte. */
const REFUSALS: [signature: RegExp, message: string][] = [
  [/^\x89HDF/, 'This is an HDF5 file, but not one from MATLAB. Export the matrix as Matrix Market.'],
  [/^# Created by Octave/, `This is Octave's own text format, which is not supported. ${SAVE_V7}`],
  [/^Octave-1-[LB]/, `This is Octave's own binary format, which is not supported. ${SAVE_V7}`],
  [/^BZh/, `The file is compressed with bzip2, ${UNPACK}`],
  [/^\xfd7zXZ/, `The file is compressed with xz, ${UNPACK}`],
  [/^\x28\xb5\x2f\xfd/, `The file is compressed with Zstandard, ${UNPACK}`],
  [/^7z\xbc\xaf/, `The file is a 7-Zip archive, ${UNPACK}`],
  [/^Rar!/, `The file is a RAR archive, ${UNPACK}`],
  [/^\xd0\xcf\x11\xe0/, 'This is a spreadsheet or another office document. Save it as CSV.'],
  [/^\{\\rtf/, 'This is rich text (RTF). Save it as plain text.'],
  [/^%PDF-/, 'This is a PDF document, not a matrix.'],
  [/^version https:\/\/git-lfs/, 'This is a Git LFS pointer, not the file itself. Fetch it with git lfs pull.'],
  [/^\s{0,99}<[!?a-z]/i, 'This is a web page or XML, not a matrix. Check the download link.'],
  [/^\x80[\x04\x05]\x95/, 'This is a Python pickle. Save the matrix with scipy.sparse.save_npz.'],
  [/^PAR1/, 'This is a Parquet file. Save it as CSV.'],
  [
    /^d\0\0\0\0\0\0[\0\x80][^\0]\0\0\0/,
    'This is an Ansys binary file, such as .full. Write the matrix with HBMAT, or *EXPORT,,MMF.',
  ],
  [/^.{0,99}NASTRAN FORT TAPE ID/s, `This is a Nastran OP2 file. ${NASTRAN_ADVICE}`],
  [/^(Mat|Vec)(rix|tor)? Object:|^row 0: ?\(\d+, /m, `This is PETSc's ASCII view, ${ROUNDED}. ${PETSC_BINARY}`],
  [/^zzz = |^% ?(Mat|Vec) Object:/m, `This is PETSc's MATLAB form. ${PETSC_BINARY}`],
  [/^\[row 0\]/m, `This is the output of MFEM's Print, ${ROUNDED}. Write it with PrintMM or PrintMatlab.`],
  [
    /^ *\(\d+, ?\d+\)[ \t]+(-> )?-?[\d.]/m,
    `This is a sparse matrix as MATLAB, Octave or SciPy display it, ${ROUNDED}. Write it with ` +
      "save('file.mat', '-v7') or scipy.sparse.save_npz.",
  ],
  [/^\*(user element|matrix *,)/im, `This is Abaqus's output of element or substructure matrices. ${ABAQUS}`],
  [/^\*matrix input.*scale factor/im, "This is Abaqus's *MATRIX INPUT with a scale factor. Multiply the values by it."],
  [
    /^\*(node|element) *[,\r\n]/im,
    `This is an input deck of Abaqus or CalculiX, not a matrix. ${ABAQUS} In CalculiX, use *FREQUENCY, SOLVER=MATRIXSTORAGE.`,
  ],
  [/^DMI\*? /m, `This is a Nastran deck with no DMIG entry near its start. ${NASTRAN_ADVICE}`],
  [/^\$MeshFormat|^# vtk DataFile/, 'This is a mesh, not a matrix. Assemble the matrix in a finite-element program.'],
];

export const refusalOf = (head: string) => REFUSALS.find(([signature]) => signature.test(head))?.[1];
